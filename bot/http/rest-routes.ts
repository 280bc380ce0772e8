import { serviceActor } from '../../services/access/actors.js';
import { activeToken, type Token } from '../../services/access/tokens.js';
import type { Actor } from '../../services/access/types.js';
import { writeAudit } from '../../services/audit/write.js';
import { Failure } from '../../services/model/errors.js';
import { cleanText } from '../../services/model/text.js';
import { HOUR } from '../../services/model/time.js';
import { type Context, transact } from '../../services/store/context.js';
import { rateLimit } from '../../services/store/rate-limit.js';
import { OPENAPI_PATH, openApiDocument } from './openapi.js';
import { type Endpoint, endpoints } from './rest-endpoints.js';
import { bearerToken, type Call, type Reply, type Route, within } from './route.js';

const API_REQUESTS_A_MINUTE = 300;

const actorOf = ({ id, name, organization, location }: Token, address: string): Actor =>
  serviceActor(`token:${id}`, `API token ${name || id}`, `api at ${address}`, [
    {
      role: 'viewer',
      group: null,
      organizations: organization === null ? undefined : [organization],
      locations: location === null ? undefined : [location],
    },
  ]);

/** A filter that was misspelt or given twice is refused: ignoring it would pass other devices off as matches. */
function queryOf({ query }: Endpoint, url = ''): Record<string, string> {
  const known = Object.keys(query.shape);
  const given = new URLSearchParams(/\?(.*)/.exec(url)?.[1]);
  for (const name of given.keys()) {
    if (given.getAll(name).length > 1) throw new Failure('invalid', `${cleanText(name, 40)}: give it only once.`);
    if (known.includes(name)) continue;
    const fix = known.length > 0 ? `Use ${known.join(', ')}.` : 'This route takes none.';
    throw new Failure('invalid', `${cleanText(name, 40)}: there is no such parameter. ${fix}`);
  }
  return Object.fromEntries(given);
}

export function restRoutes(context: Context): Route[] {
  const perToken = rateLimit(context, 'api', API_REQUESTS_A_MINUTE);

  /** One entry an hour for each token and address shows who reads, without a dashboard's polling filling the log. */
  async function auditUse(actor: Actor, path: string): Promise<void> {
    const key = `api-use:${actor.id}:${actor.origin}`;
    if (await context.kv.get(key)) return;
    await transact(context, (tx) => writeAudit(tx, actor, { action: 'api.read', detail: path }));
    await context.kv.set(key, true, HOUR);
  }

  async function answer(endpoint: Endpoint, { request, params, address }: Call): Promise<Reply> {
    const token = await activeToken(context, 'api', bearerToken(request));
    await within(perToken, token.id);
    const actor = actorOf(token, address);
    const body = await endpoint.read(context, actor, { ...queryOf(endpoint, request.url), ...params });
    await auditUse(actor, endpoint.path);
    return { body };
  }

  // Anyone may ask, so it is built once for each reading of the settings.
  const documents = new WeakMap<object, unknown>();

  async function onOpenApi(): Promise<Reply> {
    const { config } = context;
    if (!documents.has(config)) documents.set(config, openApiDocument(config.server.publicUrl));
    return { body: documents.get(config) };
  }

  return [
    ...endpoints.map(
      (endpoint): Route => ({ method: 'get', path: endpoint.path, handle: (call) => answer(endpoint, call) }),
    ),
    { method: 'get', path: OPENAPI_PATH, handle: onOpenApi },
  ];
}
