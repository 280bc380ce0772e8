// What a person last asked in a conversation, so that "and its key?" and "what about Berlin?" have something to refer to.
import { MINUTE } from '../../services/model/time.js';
import type { Query } from '../../services/queries/query.js';
import type { Turn } from '../turn.js';

const LIFETIME = 5 * MINUTE;

export interface Memory {
  deviceId?: string;
  command?: string;
  query?: Query;
}

const nameOf = ({ actor }: Turn): string => JSON.stringify(['last-asked', actor.id, actor.conversation?.id]);

export async function remember(turn: Turn, memory: Memory): Promise<void> {
  await turn.context.kv.set(nameOf(turn), { ...memory, at: turn.moment.now }, LIFETIME);
}

export async function recall(turn: Turn): Promise<Memory> {
  const memory = await turn.context.kv.get<Memory & { at: number }>(nameOf(turn));
  return memory && memory.at > turn.moment.now - LIFETIME ? memory : {};
}
