import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { Failure, messageOf } from '../model/errors.js';
import { version } from '../model/package-root.js';
import { cleanText } from '../model/text.js';
import { SECOND } from '../model/time.js';
import { causeOf, outboundFetch } from './outbound.js';
import type { Graph, GraphRequest } from './types.js';

export interface GraphOptions {
  baseUrl: string;
  /** `fresh` asks for a new token, after Graph has refused the last. */
  token(fresh: boolean): Promise<string>;
  wait?(milliseconds: number): Promise<unknown>;
}

/** Longer waits are left to the caller, which can sit them out without holding up a shutdown. */
const PATIENCE_SECONDS = 3;
const pageSchema = z.object({ value: z.array(z.unknown()), '@odata.nextLink': z.string().nullish() });
const errorSchema = z.object({ error: z.object({ message: z.string() }) });

export const isMissing = (error: unknown): boolean => error instanceof Failure && error.code === 'not-found';

export const rejectOnAbort = (signal: AbortSignal): Promise<never> =>
  once(signal, 'abort').then(() => Promise.reject(signal.reason));

/** The parser's own message would quote the text, which may hold a key. */
function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function failureOf({ status, headers }: Response, text: string, request: GraphRequest, backOff: number): Failure {
  if (status === 401 || status === 403)
    return new Failure('setup', `Graph refused. Grant the app ${request.permission}, with admin consent.`);
  if (status === 404) return new Failure('not-found', 'Graph does not know that item.');
  const asked = Number(headers.get('retry-after'));
  const seconds = asked > 0 ? asked : backOff;
  if (status === 429)
    return new Failure('limited', 'Microsoft Graph is throttling requests. Try again shortly.', seconds);
  if (status >= 500)
    return new Failure('unavailable', `Microsoft Graph answered ${status}. Try again shortly.`, seconds);
  const cause = cleanText(errorSchema.safeParse(parse(text)).data?.error.message ?? 'no cause given', 200);
  return new Failure('invalid', `Microsoft Graph answered ${status} (${cause}).`);
}

/** A fault that may pass is a `Failure` with `retryAfterSeconds`. */
export function createGraph({ baseUrl, token, wait = sleep }: GraphOptions): Graph {
  async function signIn(fresh: boolean, signal: AbortSignal): Promise<string> {
    try {
      return await Promise.race([token(fresh), rejectOnAbort(signal)]);
    } catch (error) {
      if (error instanceof Failure) throw error;
      const cause = cleanText(messageOf(error), 300);
      throw new Failure('unavailable', `Entra ID gave no token for Graph (${cause}). Check the app's credentials.`);
    }
  }

  async function call(url: URL, request: GraphRequest, fresh: boolean): Promise<{ response: Response; text: string }> {
    const signal = AbortSignal.timeout((request.interactive ? 3 : 30) * SECOND);
    const headers = {
      authorization: `Bearer ${await signIn(fresh, signal)}`,
      'user-agent': `Drivewarden/${version}`,
      ...(request.body !== undefined && { 'content-type': 'application/json' }),
    };
    try {
      const { method = 'GET', body } = request;
      const response = await outboundFetch(url, {
        method,
        headers,
        body: JSON.stringify(body),
        redirect: 'error',
        signal,
      });
      return { response, text: await response.text() };
    } catch (error) {
      const cause = cleanText(causeOf(error), 300);
      throw new Failure('unavailable', `Microsoft Graph cannot be reached (${cause}).`, 1);
    }
  }

  async function send(link: string, request: GraphRequest): Promise<unknown> {
    const url = URL.canParse(link, baseUrl) ? new URL(link, baseUrl) : undefined;
    // The token must never follow a link to another host.
    if (url?.origin !== new URL(baseUrl).origin)
      throw new Failure('invalid', 'Graph linked to a page on another host.');
    for (let waited = 0, tries = 0, renewed = false, fresh = false; ; ) {
      const { response, text } = await call(url, request, fresh);
      if (response.ok) {
        const body = parse(text);
        if (body !== undefined || text === '') return body;
        throw new Failure('unavailable', 'Microsoft Graph sent something other than JSON.');
      }
      const failure = failureOf(response, text, request, 2 ** tries);
      // A token may have expired, or be older than the consent that it lacks.
      fresh = failure.code === 'setup' && !renewed;
      renewed ||= fresh;
      if (fresh) continue;
      const seconds = failure.retryAfterSeconds ?? Infinity;
      // A POST that met a server error may have taken effect, so only throttling repeats it.
      const repeatable = !request.interactive && (failure.code === 'limited' || request.method !== 'POST');
      waited += Math.max(1, seconds);
      if (!repeatable || waited > PATIENCE_SECONDS) throw failure;
      tries++;
      await wait(seconds * SECOND);
    }
  }

  /** Unlike a generator it survives a failure: asked again, it tries the same page again. */
  function pagesOf(request: GraphRequest): AsyncIterator<unknown[]> {
    const followed = new Set<string>();
    let link: string | null | undefined = request.path;
    return {
      async next() {
        if (!link) return { done: true, value: undefined };
        if (followed.has(link)) throw new Failure('unavailable', 'Microsoft Graph linked back to an earlier page.');
        const page = pageSchema.safeParse(await send(link, request));
        if (!page.success) throw new Failure('unavailable', 'Microsoft Graph sent a page without a list of values.');
        followed.add(link);
        link = page.data['@odata.nextLink'];
        return { done: false, value: page.data.value };
      },
    };
  }

  return {
    request: (request) => send(request.path, request),
    pages: (request) => ({ [Symbol.asyncIterator]: () => pagesOf(request) }),
  };
}
