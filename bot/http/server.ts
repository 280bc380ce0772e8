import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import restify from 'restify';
import { type ErrorCode, Failure } from '../../services/model/errors.js';
import { SECOND } from '../../services/model/time.js';
import type { Context } from '../../services/store/context.js';
import { rateLimit } from '../../services/store/rate-limit.js';
import { clientAddressReader } from './client-address.js';
import type { Metrics } from './metrics.js';
import { type Call, type Reply, type Route, within } from './route.js';

/** Only failures count, and only failures are turned away, so an office behind one address is never locked out. */
const FAILED_AUTHENTICATIONS_A_MINUTE = 60;
const SHUTDOWN_GRACE = 10 * SECOND;

const STATUS: Record<ErrorCode, number> = {
  invalid: 400,
  unauthenticated: 401,
  denied: 403,
  'not-found': 404,
  conflict: 409,
  'too-large': 413,
  limited: 429,
  unavailable: 503,
  setup: 503,
};

export interface HttpServer {
  port: number;
  /** Stops listening, and lets requests in flight end. */
  close(): Promise<void>;
}

function respond(response: ServerResponse, { status = 200, body, contentType }: Reply, retryAfter?: number): void {
  const content = contentType ? String(body) : (JSON.stringify(body) ?? '');
  response.writeHead(status, {
    'content-type': contentType ?? 'application/json; charset=utf-8',
    'content-length': Buffer.byteLength(content),
    'cache-control': 'no-store',
    ...(retryAfter && { 'retry-after': String(retryAfter) }),
  });
  response.end(content);
}

export async function listen(
  context: Context,
  routes: Route[],
  metrics: Metrics,
  { host, port, onConnection }: { host: string; port: number; onConnection(): void },
): Promise<HttpServer> {
  const server = restify.createServer({
    name: 'drivewarden',
    log: context.log.child({}, { level: 'silent' }) as never,
  });
  const http = server.server as Server;
  let proxies = context.config.server.trustedProxies;
  let readAddress = clientAddressReader(proxies);
  const failures = rateLimit(context, 'failed', FAILED_AUTHENTICATIONS_A_MINUTE);
  let closing = false;

  /** A reload replaces the list. */
  function addressOf(request: IncomingMessage): string {
    const { trustedProxies } = context.config.server;
    if (trustedProxies !== proxies) [proxies, readAddress] = [trustedProxies, clientAddressReader(trustedProxies)];
    return readAddress(request);
  }

  async function attempt(route: Route, call: Call): Promise<Reply> {
    try {
      return await route.handle(call);
    } catch (error) {
      if (error instanceof Failure && error.code === 'unauthenticated') await within(failures, call.address);
      throw error;
    }
  }

  function refusal(error: unknown): [Reply, retryAfter?: number] {
    if (!(error instanceof Failure)) {
      context.log.error({ err: error }, 'A request failed.');
      return [
        {
          status: 500,
          body: { error: { code: 'internal', message: "Something went wrong. The cause is in the server's log." } },
        },
      ];
    }
    const status = STATUS[error.code];
    // The cause of an outage names files and hosts, which are for the log.
    if (status === 503) context.log.error(error.message);
    const message =
      status === 503 ? 'The server cannot do that just now. Nothing was stored; try again later.' : error.message;
    return [{ status, body: { error: { code: error.code, message } } }, error.retryAfterSeconds];
  }

  async function serve(route: Route, request: IncomingMessage, response: ServerResponse, params = {}): Promise<void> {
    const call = { request, params, address: addressOf(request) };
    const [reply, retryAfter] = await attempt(route, call).then((done): [Reply] => [done], refusal);
    metrics.countRequest(route.path, reply.status ?? 200);
    if (closing) response.setHeader('connection', 'close');
    respond(response, reply, retryAfter);
  }

  const busiest = new Map(
    routes.flatMap((route) => (route.isBusy ? [[`${route.method.toUpperCase()} ${route.path}`, route]] : [])),
  );
  // restify runs this before it dresses up the request, and stops at false. Its types do not know the hook.
  (server as unknown as { first(hook: (request: IncomingMessage, response: ServerResponse) => boolean): void }).first(
    (request, response) => {
      const route = busiest.get(`${request.method} ${request.url}`);
      if (!route) return true;
      const refused = route.shed?.();
      if (refused) {
        const { code, message, retryAfterSeconds } = refused;
        metrics.countRequest(route.path, STATUS[code]);
        respond(response, { status: STATUS[code], body: { error: { code, message } } }, retryAfterSeconds);
      } else serve(route, request, response).catch(() => response.destroy());
      return false;
    },
  );

  for (const route of routes)
    server[route.method](route.path, async (request: restify.Request, response: restify.Response) =>
      serve(route, request, response, request.params),
    );

  // Longer than the idle time of common proxies, which otherwise reuse a connection just as it closes.
  Object.assign(http, { keepAliveTimeout: 65 * SECOND, headersTimeout: 66 * SECOND, requestTimeout: 120 * SECOND });
  http.on('connection', onConnection);
  server.listen({ host, port, backlog: 4096 });
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new Failure(
      'setup',
      `Cannot listen on ${host}:${port} (${error.code}). Stop what uses it, or choose another port.`,
    );
  });
  return {
    port: server.address().port,
    async close() {
      closing = true;
      const impatience = setTimeout(() => http.closeAllConnections(), SHUTDOWN_GRACE);
      await new Promise((resolve) => http.close(resolve));
      clearTimeout(impatience);
    },
  };
}
