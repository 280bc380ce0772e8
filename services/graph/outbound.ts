import { addAbortListener } from 'node:events';
import type { Dispatcher } from 'undici';
import { messageOf } from '../model/errors.js';
import { proxyFor } from '../settings/proxy.js';

const dispatchers = new Map<string, Dispatcher>();
let direct: Dispatcher | undefined;
let loading: Promise<typeof import('undici')> | undefined;

/** Only when it is needed, since it takes a while to load. */
function undici(): NonNullable<typeof loading> {
  loading ??= import('undici');
  return loading;
}

async function throughProxy(url: string | URL): Promise<Dispatcher | undefined> {
  const proxy = proxyFor(url, process.env)?.href;
  if (!proxy) return undefined;
  const { ProxyAgent } = await undici();
  const dispatcher = dispatchers.get(proxy) ?? new ProxyAgent(proxy);
  dispatchers.set(proxy, dispatcher);
  return dispatcher;
}

/** `fetch`, through the outbound proxy where one applies. Every call that leaves this machine should use this file. */
export async function outboundFetch(url: string | URL, init: RequestInit = {}): Promise<Response> {
  const dispatcher = await throughProxy(url);
  if (!dispatcher) return fetch(url, init);
  // Node's own fetch holds another version of undici, whose dispatchers need not fit.
  return (await (await undici()).fetch(url, { ...(init as object), dispatcher })) as unknown as Response;
}

export type Answer = Pick<Dispatcher.ResponseData, 'statusCode' | 'headers'>;

/** For frequent calls, at a fraction of the cost of `fetch`. It follows no redirect, and drops the answer's body. */
export async function outboundPost(
  url: string,
  message: { headers: Record<string, string>; body: string; signal: AbortSignal },
): Promise<Answer> {
  const { Agent, request } = await undici();
  direct ??= new Agent();
  const asking = request(url, { ...message, method: 'POST', dispatcher: (await throughProxy(url)) ?? direct });
  // undici heeds the signal only once it has a connection, which a silent proxy never gives it.
  const answer = await new Promise<Dispatcher.ResponseData>((resolve, reject) => {
    addAbortListener(message.signal, () => reject(message.signal.reason));
    asking.then(resolve, reject);
  });
  // The connection is kept only if the body has ended already.
  answer.body.on('error', () => undefined).destroy();
  return answer;
}

/** `fetch` says only that it failed. What happened, such as a proxy's refusal, is at the end of its chain of causes. */
export const causeOf = (error: unknown): string =>
  error instanceof Error && error.cause instanceof Error ? causeOf(error.cause) : messageOf(error);
