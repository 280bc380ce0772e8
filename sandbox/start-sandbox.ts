import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Failure } from '../services/model/errors.js';
import type { Clock } from '../services/model/time.js';
import { type BotLink, createBotLink } from './bot-link.js';
import { type Client, createClient } from './client.js';
import { type Connector, createConnector } from './connector.js';
import { createConversations } from './conversations.js';
import { createDirectory } from './directory.js';
import { createDrive, type Drive } from './drive.js';
import { type History, openHistory } from './history.js';
import { createIssuer, type Issuer } from './issuer.js';
import { SANDBOX_APP_ID, SANDBOX_TENANT_ID, type SandboxUser, sandboxUsers } from './people.js';
import { createRateLimit } from './rate-limit.js';
import { createRouter, METADATA_PATH, TOKEN_PATH } from './routes.js';
import { guarded } from './server.js';

export interface SandboxOptions {
  port: number;
  clock?: Clock;
  /** Where messages and installations are kept between runs. */
  stateFile?: string;
  /** Users and channels besides the standard ones. */
  users?: Record<string, SandboxUser>;
  channels?: string[];
}

export interface Sandbox
  extends Client,
    Omit<Connector, 'handle'>,
    Pick<Issuer, 'appPassword' | 'signToken' | 'expireTokens'>,
    Pick<BotLink, 'connect'>,
    Pick<Drive, 'failUpload'>,
    Pick<History, 'messages'> {
  url: string;
  appId: string;
  tenantId: string;
  openIdMetadataUrl: string;
  tokenUrl: string;
  serviceUrl: string;
  stop(): Promise<void>;
}

async function listen(port: number): Promise<Server> {
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EADDRINUSE') throw error;
    throw new Failure('setup', `Port ${port} is in use. Choose another with --port, or --port 0 for a free one.`);
  });
  return server;
}

/** Starts a stand-in for Teams on loopback: token issuer, Bot Connector, and a page to use the bot from. */
export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const { clock = Date.now } = options;
  const history = openHistory(options.stateFile, clock);
  const directory = createDirectory({ ...sandboxUsers, ...options.users }, ['channel', ...(options.channels ?? [])]);
  const server = await listen(options.port);
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const serviceUrl = `${url}/`;

  const issuer = createIssuer(url, clock);
  const connector = createConnector(createConversations(directory, history, createRateLimit(clock)), issuer, clock);
  const bot = createBotLink(issuer.signToken);
  const drive = createDrive(url, clock);
  const client = createClient({ directory, history, bot, drive, clock, serviceUrl });
  server.on('request', guarded(createRouter({ issuer, connector, client, drive, directory, history })));

  return {
    ...client,
    url,
    serviceUrl,
    appId: SANDBOX_APP_ID,
    tenantId: SANDBOX_TENANT_ID,
    appPassword: issuer.appPassword,
    openIdMetadataUrl: url + METADATA_PATH,
    tokenUrl: url + TOKEN_PATH,
    connect: bot.connect,
    messages: history.messages,
    signToken: issuer.signToken,
    expireTokens: issuer.expireTokens,
    fail: connector.fail,
    failUpload: drive.failUpload,
    outage: connector.outage,
    recover: connector.recover,
    requests: connector.requests,
    stop: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
