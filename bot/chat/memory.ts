// What a person last asked in a conversation, so that "and its key?" and "what about Berlin?" have something to refer to.
import { MINUTE } from '../../services/model/time.js';
import { type Condition, type Query, where } from '../../services/queries/query.js';
import type { Turn } from '../turn.js';

const LIFETIME = 5 * MINUTE;

export interface Memory {
  deviceId?: string;
  command?: string;
  query?: Query;
  /** A request that fitted several devices, so that "the one in Paris" can complete it. */
  unsettled?: string;
}

const nameOf = ({ actor }: Turn): string => JSON.stringify(['last-asked', actor.id, actor.conversation?.id]);

export async function remember(turn: Turn, memory: Memory): Promise<void> {
  await turn.context.kv.set(nameOf(turn), { ...memory, at: turn.moment.now }, LIFETIME);
}

/** After a question about a device that was not found, "it" must not mean the one before. */
export const forget = (turn: Turn): Promise<void> => remember(turn, {});

/** The filters of the last list, for a question about "those". Undefined if they cannot pick the same devices again. */
export async function lastListed(turn: Turn): Promise<Condition[] | undefined> {
  const { query } = await recall(turn);
  if (!query || query.top || query.subject === 'audit' || query.subject === 'jobs') return undefined;
  const isOfOpenAlerts = query.subject === 'alerts' && !query.where.some(({ filter }) => filter === 'alertState');
  return isOfOpenAlerts ? [...query.where, where('alertState', 'open')] : query.where;
}

export async function recall(turn: Turn): Promise<Memory> {
  const memory = await turn.context.kv.get<Memory & { at: number }>(nameOf(turn));
  return memory && memory.at > turn.moment.now - LIFETIME ? memory : {};
}
