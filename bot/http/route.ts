import type { IncomingMessage } from 'node:http';
import { Failure } from '../../services/model/errors.js';
import type { RateLimit } from '../../services/store/rate-limit.js';

export interface Call {
  request: IncomingMessage;
  params: Record<string, string>;
  /** The client's, seen through the configured proxies. */
  address: string;
}

export interface Reply {
  status?: number;
  /** Sent as JSON, unless it comes with a `contentType`. */
  body?: unknown;
  contentType?: string;
}

export type Refusal = Pick<Failure, 'code' | 'message' | 'retryAfterSeconds'>;

export interface Route {
  /** The whole fleet calls it, so it is served before restify's router has spent anything on it. */
  isBusy?: boolean;
  /** On a busy route, asked before anything else is done for a request, so that turning a flood away costs next to nothing. */
  shed?(): Refusal | undefined;
  method: 'get' | 'post';
  path: string;
  handle(call: Call): Promise<Reply>;
}

export function bearerToken({ headers }: IncomingMessage): string {
  const token = /^Bearer +(\S{1,500})$/i.exec(headers.authorization ?? '')?.[1];
  if (token) return token;
  throw new Failure('unauthenticated', 'Send the token as "Authorization: Bearer TOKEN".');
}

export async function within(limit: RateLimit, caller: string): Promise<void> {
  const wait = await limit(caller);
  if (wait) throw new Failure('limited', 'Too many requests. Wait for as long as Retry-After says.', wait);
}
