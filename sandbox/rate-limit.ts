import { type Clock, HOUR, SECOND } from '../services/model/time.js';
import { Refusal } from './http.js';

interface Limit {
  calls: number;
  within: number;
}

const WRITES: Limit[] = [
  { calls: 7, within: SECOND },
  { calls: 8, within: 2 * SECOND },
  { calls: 60, within: 30 * SECOND },
  { calls: 1800, within: HOUR },
];
const READS = WRITES.map(({ calls, within }) => ({ calls: 2 * calls, within }));
const TENANT: Limit[] = [{ calls: 50, within: SECOND }];

export type CallKind = 'write' | 'read';
export type CountCall = (conversationId: string, kind: CallKind) => void;

/** Teams' sliding windows. The function counts a call, or throws the 429; a refused call is not counted. */
export function createRateLimit(clock: Clock): CountCall {
  const history = new Map<string, number[]>();
  return (conversationId, kind) => {
    const now = clock();
    const counters = [
      { key: `${kind} ${conversationId}`, limits: kind === 'write' ? WRITES : READS },
      { key: 'tenant', limits: TENANT },
    ];
    // A test can set the clock back, which Teams' own clock would not follow.
    for (const { key } of counters) if ((history.get(key)?.at(-1) ?? 0) > now) history.delete(key);
    const waits = counters.flatMap(({ key, limits }) =>
      limits.map(({ calls, within }) => (history.get(key)?.at(-calls) ?? -Infinity) + within - now),
    );
    const wait = Math.max(...waits);
    if (wait > 0) throw new Refusal(429, 'Throttled', 'Too many requests.', Math.ceil(wait / SECOND));
    for (const { key, limits } of counters) {
      history.set(key, [...(history.get(key) ?? []), now].slice(-Math.max(...limits.map(({ calls }) => calls))));
    }
  };
}
