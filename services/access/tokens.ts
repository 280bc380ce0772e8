// Enrollment and API tokens. Only their hashes are stored.

import { hash, randomBytes } from 'node:crypto';
import { auditReading, writeAudit } from '../audit/write.js';
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { type Context, type Reader, transact } from '../store/context.js';
import { keepSpellings } from '../store/place-names.js';
import type { Row } from '../store/tables.js';
import { authorizeGlobal } from './authorize.js';
import type { Actor } from './types.js';

export type Token = Row<'tokens'>;

export interface TokenRequest {
  kind: Token['kind'];
  name: string;
  organization: string | null;
  location: string | null;
  lifetime: number;
  maxUses: number | null;
}

/** The prefix tells a reader, and a secret scanner, what a token is. */
export const newToken = (kind: Token['kind'] | 'device'): string =>
  `dw${kind.charAt(0)}_${randomBytes(32).toString('base64url')}`;

/** A token is 256 random bits, so a plain hash leaves nothing to guess. */
export const hashToken = (token: string): string => hash('sha256', token, 'base64url');

export function tokenState(token: Token, now: number): 'active' | 'revoked' | 'expired' | 'used up' {
  if (token.revoked_at !== null) return 'revoked';
  if (token.expires_at <= now) return 'expired';
  return token.uses >= (token.max_uses ?? Infinity) ? 'used up' : 'active';
}

export async function createToken(
  context: Context,
  actor: Actor,
  request: TokenRequest,
): Promise<Token & { token: string }> {
  const { kind, organization, location } = request;
  const event = { action: `token.create`, detail: `${kind} token for ${organization ?? 'all'}/${location ?? 'all'}` };
  await authorizeGlobal(context, actor, event);
  const token = newToken(kind);
  const row: Token = {
    id: randomBytes(4).toString('hex'),
    kind,
    hash: hashToken(token),
    name: cleanText(request.name, 100),
    organization,
    location,
    created_at: context.clock(),
    expires_at: context.clock() + Math.round(request.lifetime),
    max_uses: request.maxUses,
    uses: 0,
    revoked_at: null,
  };
  await transact(context, async (tx) => {
    await tx.db.insertInto('tokens').values(row).execute();
    await keepSpellings(tx, organization, location);
    await writeAudit(tx, actor, { ...event, detail: `${event.detail}, ID ${row.id}` });
  });
  return { ...row, token };
}

export async function listTokens(context: Context, actor: Actor): Promise<Token[]> {
  await authorizeGlobal(context, actor, { action: 'token.list' });
  await auditReading(context, actor, { action: 'token.list' });
  return context.db.selectFrom('tokens').selectAll().orderBy('created_at').execute();
}

export async function revokeToken(context: Context, actor: Actor, id: string): Promise<void> {
  const event = { action: 'token.revoke', detail: `ID ${id}` };
  await authorizeGlobal(context, actor, event);
  await transact(context, async (tx) => {
    const result = await tx.db
      .updateTable('tokens')
      .set({ revoked_at: tx.clock() })
      .where('id', '=', id)
      .executeTakeFirst();
    if (!result.numUpdatedRows)
      throw new Failure('not-found', 'No token has that ID. "drivewarden tokens list" shows them.');
    await writeAudit(tx, actor, event);
  });
}

export async function activeToken({ db, clock }: Reader, kind: Token['kind'], secret: string): Promise<Token> {
  const token = await db.selectFrom('tokens').selectAll().where('hash', '=', hashToken(secret)).executeTakeFirst();
  const state = token?.kind === kind ? tokenState(token, clock()) : 'unknown';
  if (token && state === 'active') return token;
  throw new Failure('unauthenticated', `This ${kind} token is ${state}. "drivewarden tokens create" makes a new one.`);
}
