// Keeps a flood of reports from keeping people waiting.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { MB } from '../../services/model/bytes.js';
import { Failure } from '../../services/model/errors.js';
import type { Refusal } from './route.js';

/** Past this many reports in hand, about a second's work, or this many bytes of them, more are turned away. */
const MAX_REPORTS = 1000;
const MAX_BYTES = 16 * MB;
/** How many of them are with the database at once: enough to share a commit, or few while a person waits. */
const [AT_ONCE, AT_ONCE_BESIDE_PEOPLE] = [32, 4];
/** When a person begins to wait, none starts for this long. Most answers are ready by then. */
const PERSON_FIRST_MILLISECONDS = 250;
/** After such a pause they have at least this long, or people who come one after another would stop them altogether. */
const BETWEEN_PAUSES_MILLISECONDS = 100;
const ACCEPT_MILLISECONDS = 100;

export interface Admission {
  noteConnection(): void;
  /** The refusal for a report that comes now, if no more are taken. */
  refusal(): Refusal | undefined;
  report<Result>(bytes: number, work: () => Promise<Result>): Promise<Result>;
  person<Result>(work: () => Promise<Result>): Promise<Result>;
  someoneWaits(): boolean;
}

export function createAdmission(): Admission {
  const waiting: (() => void)[] = [];
  let [running, people, held] = [0, 0, 0];
  let [admitting, connected] = [false, false];
  let personFirst: NodeJS.Timeout | undefined;
  let resumedAt = -Infinity;

  const places = (): number => (personFirst ? 0 : people > 0 ? AT_ONCE_BESIDE_PEOPLE : AT_ONCE);

  /**
   * Node.js accepts one connection per turn of the event loop. If every turn also committed reports, connections would
   * queue in the kernel, where nothing can be shed and Teams waits behind the agents. So reports wait while any arrive.
   */
  async function admitSoon(): Promise<void> {
    const deadline = performance.now() + ACCEPT_MILLISECONDS;
    for (await nextTurn(); connected && performance.now() < deadline; await nextTurn()) connected = false;
    admitting = false;
    for (; waiting.length > 0 && running < places(); running++) waiting.shift()?.();
  }

  function admit(): void {
    if (admitting || waiting.length === 0 || running >= places()) return;
    admitting = true;
    void admitSoon();
  }

  function resume(): void {
    if (personFirst) resumedAt = performance.now();
    clearTimeout(personFirst);
    personFirst = undefined;
    admit();
  }

  function refusal(): Refusal | undefined {
    if (running + waiting.length < MAX_REPORTS && held < MAX_BYTES) return undefined;
    // Spread out, so that those turned away together do not come back together.
    const retryAfterSeconds = 10 + Math.floor(Math.random() * 110);
    return { code: 'limited', message: 'The server is catching up. Send the report again later.', retryAfterSeconds };
  }

  return {
    noteConnection() {
      connected = true;
    },
    refusal,
    someoneWaits: () => people > 0,
    async report(bytes, work) {
      const refused = refusal();
      if (refused) throw new Failure(refused.code, refused.message, refused.retryAfterSeconds);
      held += bytes;
      await new Promise<void>((resolve) => {
        waiting.push(resolve);
        admit();
      });
      return work().finally(() => {
        running--;
        held -= bytes;
        admit();
      });
    },
    person(work) {
      if (people++ === 0 && performance.now() - resumedAt >= BETWEEN_PAUSES_MILLISECONDS)
        personFirst = setTimeout(resume, PERSON_FIRST_MILLISECONDS);
      return work().finally(() => {
        if (--people === 0) resume();
      });
    },
  };
}
