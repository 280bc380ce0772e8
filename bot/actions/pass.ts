// A pass ties a dialog's submit to the person who opened it and to what it showed, and works once.
import { randomUUID } from 'node:crypto';
import { refuse } from '../../services/access/authorize.js';
import { Failure } from '../../services/model/errors.js';
import { MINUTE } from '../../services/model/time.js';
import type { Turn } from '../turn.js';

const LIFETIME = 15 * MINUTE;

/** The audit log's name for the action, and its target. */
type Purpose = [action: string, ...target: string[]];

const nameOf = ({ actor }: Turn, purpose: Purpose, pass: string): string =>
  JSON.stringify(['pass', actor.id, ...purpose, pass]);

export async function issuePass(turn: Turn, purpose: Purpose, shown: unknown = true): Promise<string> {
  const pass = randomUUID();
  await turn.context.kv.set(nameOf(turn, purpose, pass), shown, LIFETIME);
  return pass;
}

/** Gives what the dialog showed, as the server remembers it. */
export async function spendPass<Shown>(turn: Turn, purpose: Purpose, pass: string): Promise<Shown> {
  const { context, actor } = turn;
  const name = nameOf(turn, purpose, pass);
  const shown = await context.kv.get<Shown>(name);
  if (shown !== undefined && (await context.kv.delete(name))) return shown;
  const message =
    'That is not allowed: this was already submitted, has expired, or was opened by someone else. Ask for it again.';
  return refuse(context, actor, { action: purpose[0] }, new Failure('denied', message));
}
