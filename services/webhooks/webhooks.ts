// The webhooks of the settings, and their secret files.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { decodeText } from '../files/decode.js';
import { Failure, messageOf } from '../model/errors.js';
import type { Config } from '../settings/config.js';

/** Its name is safe to show. Its URL is not, since some receivers put a key in it. */
export type Webhook = Config['webhooks'][number] & { name: string };

const named = new WeakMap<object, Webhook[]>();

/** One without a name is called by its host and a digest of its URL. */
export function webhooksOf({ webhooks }: Config): Webhook[] {
  const all =
    named.get(webhooks) ??
    webhooks.map((webhook, index) => {
      const earlier = webhooks.slice(0, index).filter(({ url }) => url === webhook.url).length;
      const digest = createHash('sha256').update(`${earlier} ${webhook.url}`).digest('hex').slice(0, 6);
      return { ...webhook, name: webhook.name ?? `${new URL(webhook.url).hostname}-${digest}` };
    });
  named.set(webhooks, all);
  return all;
}

function linesOf(file: string, what: string): string[] {
  try {
    return decodeText(readFileSync(file))
      .split(/\r?\n/)
      .map((line) => line.trim());
  } catch (error) {
    throw new Failure('setup', `${what} cannot be read (${messageOf(error)}).`);
  }
}

/** A file with several secrets signs with each, so that a receiver can change over without losing an event. */
function signingKeys({ name, secretFile }: Webhook): Buffer[] {
  const what = `The secretFile of webhook ${name}`;
  const keys = linesOf(secretFile, what)
    .filter(Boolean)
    .map((line) => Buffer.from(/^(?:whsec_)?([A-Za-z0-9+/]+={0,2})$/.exec(line)?.[1] ?? '', 'base64'));
  if (keys.length > 0 && keys.every(({ length }) => length >= 24)) return keys;
  const example = 'echo "whsec_$(openssl rand -base64 32)"';
  throw new Failure('setup', `${what} must hold whsec_ and at least 24 bytes in Base64. This makes one: ${example}`);
}

const OURS = /^(webhook-(id|timestamp|signature)|host|content-length|connection|transfer-encoding)$/;

function extraHeaders({ name, headersFile }: Webhook): Record<string, string> {
  if (!headersFile) return {};
  const what = `The headersFile of webhook ${name}`;
  const headers: Record<string, string> = {};
  for (const [index, line] of linesOf(headersFile, what).entries()) {
    if (line === '' || line.startsWith('#')) continue;
    const [, header = '', value] = /^([\w-]+)\s*:\s*([ -~]+)$/.exec(line) ?? [];
    // The line is not repeated, since it holds a secret.
    if (!value) throw new Failure('setup', `${what}, line ${index + 1}: write it like "Authorization: Bearer TOKEN".`);
    if (OURS.test(header.toLowerCase()))
      throw new Failure('setup', `${what}, line ${index + 1}: Drivewarden sets ${header} itself.`);
    headers[header.toLowerCase()] = value;
  }
  return headers;
}

export interface Credentials {
  keys: Buffer[];
  headers: Record<string, string>;
}

/** They are read for each use, so a changed file needs no restart. */
export const credentialsOf = (webhook: Webhook): Credentials => ({
  keys: signingKeys(webhook),
  headers: extraHeaders(webhook),
});

/** Fails on the first file that is missing or wrong. */
export function checkWebhookFiles(config: Config): void {
  for (const webhook of webhooksOf(config)) credentialsOf(webhook);
}
