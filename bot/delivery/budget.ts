import { HOUR, MINUTE, SECOND } from '../../services/model/time.js';

type Limits = [sends: number, within: number][];

/** Teams allows a conversation 7 a second, 8 in two, 60 in thirty and 1,800 an hour. The rest is left for answers. */
export const PER_CONVERSATION: Limits = [
  [4, SECOND],
  [5, 2 * SECOND],
  [40, 30 * SECOND],
  [1400, HOUR],
];

/** Teams allows the whole app 50 a second. */
export const PER_APP: Limits = [[30, SECOND]];

/** Sliding windows over the times of recent sends. */
export class Budget {
  private sent: number[] = [];

  constructor(private readonly limits: Limits) {}

  allows(now: number): boolean {
    // After the clock has stepped back, what was sent counts as sent a minute ago.
    if ((this.sent.at(-1) ?? 0) > now) this.sent = this.sent.map((at) => Math.min(at, now - MINUTE));
    return this.limits.every(([sends, within]) => (this.sent.at(-sends) ?? -Infinity) < now - within);
  }

  spend(now: number): void {
    if (this.sent.push(now) > Math.max(...this.limits.map(([sends]) => sends))) this.sent.shift();
  }
}
