import type { Client } from './client.js';
import type { Connector } from './connector.js';
import type { Directory } from './directory.js';
import type { Drive } from './drive.js';
import type { History } from './history.js';
import { parseJson, Refusal, type Reply, readBody } from './http.js';
import type { Issuer } from './issuer.js';
import { pageFile } from './page-files.js';
import { SANDBOX_TENANT_ID, teamsId } from './people.js';
import type { Router } from './server.js';
import { teamReply } from './teams.js';
import type { Timeline } from './types.js';

export const METADATA_PATH = '/.well-known/openidconfiguration';
export const TOKEN_PATH = `/${SANDBOX_TENANT_ID}/oauth2/v2.0/token`;

interface Parts {
  issuer: Issuer;
  connector: Connector;
  client: Client;
  drive: Drive;
  directory: Directory;
  history: History;
}

type Handler = (body: string, query: URLSearchParams) => Reply | Promise<Reply>;

const ok = (body: unknown): Reply => ({ status: 200, body });

/** The client's functions check their own requests. */
const posted =
  <Request>(call: (request: Request) => unknown): Handler =>
  async (body) =>
    ok(await call(parseJson(body) as Request));

export function createRouter({ issuer, connector, client, drive, directory, history }: Parts): Router {
  const timeline = (): Timeline => ({
    revision: history.revision(),
    users: Object.entries(directory.users).map(([key, user]) => ({ key, name: user.name, teamsId: teamsId(user) })),
    channels: directory.channels,
    posts: history.posts(),
  });

  const routes: Record<string, Handler> = {
    [`GET ${METADATA_PATH}`]: () => ok(issuer.metadata),
    'GET /keys': () => ok(issuer.keySet),
    [`POST ${TOKEN_PATH}`]: (body) => issuer.grant(new URLSearchParams(body)),
    'GET /api/messages': () => ok(history.messages()),
    'GET /api/timeline': (_, query) => (query.get('after') === history.revision() ? { status: 204 } : ok(timeline())),
    'POST /api/say': posted(client.say),
    'POST /api/act': posted(client.act),
    'POST /api/consent': posted(client.consent),
    'POST /api/search': posted(client.search),
    'POST /api/share': posted(client.share),
  };

  return async (request, { pathname, searchParams }) => {
    const [version, collection, ...rest] = pathname.split('/').filter(Boolean).map(decodeURIComponent);
    if (version === 'v3' && collection === 'conversations') return connector.handle(request, rest);
    if (version === 'v3' && collection === 'teams') return teamReply(directory, issuer, request, rest);
    if (version === 'drive') return drive.handle(request, [collection ?? '', ...rest]);
    const handler = routes[`${request.method} ${pathname}`];
    if (handler) return handler(await readBody(request), searchParams);
    const file = request.method === 'GET' && (await pageFile(pathname));
    if (file) return file;
    throw new Refusal(404, 'NotFound', 'No such route. Try GET /api/messages, POST /api/say or POST /api/act.');
  };
}
