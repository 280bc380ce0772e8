import type { IncomingMessage } from 'node:http';
import type { z } from 'zod';

const MAX_BODY_BYTES = 1 << 20;

export interface Reply {
  status: number;
  /** A Buffer is sent as it is, anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
}

/** An error in the Bot Connector's form, which the sandbox's own API uses too. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly retryAfter?: number,
  ) {
    super(message);
  }

  get reply(): Reply {
    const headers = this.retryAfter === undefined ? undefined : { 'retry-after': String(this.retryAfter) };
    return { status: this.status, headers, body: { error: { code: this.code, message: this.message } } };
  }
}

export const badArgument = (message: string): Refusal => new Refusal(400, 'BadArgument', message);

export const tooBig = (): Refusal => new Refusal(413, 'MessageSizeTooBig', 'Message size too large.');

export async function readBytes(request: IncomingMessage, most: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  // Read to the end even when it is too much, or the caller would see a reset instead of the refusal.
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= most) chunks.push(chunk);
  }
  if (size > most) throw tooBig();
  return Buffer.concat(chunks);
}

export const readBody = async (request: IncomingMessage): Promise<string> =>
  (await readBytes(request, MAX_BODY_BYTES)).toString();

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw badArgument('The body is not JSON.');
  }
}

export function checked<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw badArgument(
    result.error.issues.map(({ path, message }) => `${path.join('.') || 'body'}: ${message}`).join('; '),
  );
}
