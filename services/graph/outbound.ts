import type { Dispatcher } from 'undici';
import { messageOf } from '../model/errors.js';
import { proxyFor } from '../settings/proxy.js';

const dispatchers = new Map<string, Dispatcher>();

/** `fetch`, through the outbound proxy where one applies. Every call that leaves this machine should use it. */
export async function outboundFetch(url: string | URL, init: RequestInit = {}): Promise<Response> {
  const proxy = proxyFor(url, process.env)?.href;
  if (!proxy) return fetch(url, init);
  // Node's own fetch holds another version of undici, whose dispatchers need not fit.
  const undici = await import('undici');
  const dispatcher = dispatchers.get(proxy) ?? new undici.ProxyAgent(proxy);
  dispatchers.set(proxy, dispatcher);
  return (await undici.fetch(url, { ...(init as object), dispatcher })) as unknown as Response;
}

/** `fetch` says only that it failed. What happened, such as a proxy's refusal, is at the end of its chain of causes. */
export const causeOf = (error: unknown): string =>
  error instanceof Error && error.cause instanceof Error ? causeOf(error.cause) : messageOf(error);
