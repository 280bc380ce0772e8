// Writes that arrive together share a transaction, and with it their round trips and their flush to disk.

import { sql } from 'kysely';
import type { Connection } from './postgres-connection.js';
import { prepared } from './prepared.js';
import type { Store, Subject } from './store.js';
import type { Db } from './tables.js';

const GROUPS_AT_ONCE = 4;
const MAX_MEMBERS = 16;

type Write = <Result>(work: (db: Db) => Promise<Result>) => Promise<Result>;

interface Member {
  subject: Subject;
  work(db: Db): Promise<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Well before PostgreSQL looks for a deadlock, so that a group is usually the one that gives way. */
const limitLockWaits = prepared((db) => db.selectNoFrom(sql`set_config('lock_timeout', '200ms', true)`.as('timeout')));
const LOCK_TIMEOUT = '55P03';

/** Gives the result of each. */
async function runAll(db: Db, members: Member[]): Promise<unknown[]> {
  const connection = await db.getExecutor().provideConnection(async (own) => own as Connection);
  for (const { subject } of members) {
    connection.turnTo(subject.id);
    await subject.readAhead(db);
  }
  const results: unknown[] = [];
  for (const { subject, work } of members) {
    connection.turnTo(subject.id);
    results.push(await work(db));
  }
  return results;
}

export function inGroups(write: Write): Store['write'] {
  let [waiting, groups]: [Member[], number] = [[], 0];
  const underWay = new Set<string>();

  const alone = (member: Member): Promise<void> =>
    write((db) => runAll(db, [member])).then(([result]) => member.resolve(result), member.reject);

  /** If one member fails or meets a lock, the transaction is undone, and each is run again by itself. An outage fails all. */
  async function together(members: Member[]): Promise<void> {
    let reruns: Member[] = [];
    try {
      const results = await write((db) => limitLockWaits.ahead(db, {}).then(() => runAll(db, members)));
      for (const [index, { resolve }] of members.entries()) resolve(results[index]);
    } catch (error) {
      const { code } = error as { code?: string };
      if (code === LOCK_TIMEOUT || (members.length > 1 && code !== 'unavailable')) reruns = members;
      else for (const { reject } of members) reject(error);
    }
    // A rerun may wait long for its lock, so it holds up only its own subject.
    groups--;
    for (const member of members) if (!reruns.includes(member)) underWay.delete(member.subject.id);
    startWaiting();
    for (const member of reruns)
      void alone(member).then(() => {
        underWay.delete(member.subject.id);
        startWaiting();
      });
  }

  /** Two writes about one subject must not share what they read ahead, so the later one waits. */
  function takeGroup(): Member[] {
    const members: Member[] = [];
    for (const member of waiting) {
      if (members.length === MAX_MEMBERS || underWay.has(member.subject.id)) continue;
      underWay.add(member.subject.id);
      members.push(member);
    }
    waiting = waiting.filter((member) => !members.includes(member));
    // Every replica locks its subjects in this order.
    return members.sort((a, b) => (a.subject.id < b.subject.id ? -1 : 1));
  }

  function startWaiting(): void {
    const members = groups < GROUPS_AT_ONCE ? takeGroup() : [];
    if (members.length === 0) return;
    groups++;
    void together(members);
    startWaiting();
  }

  return <Result>(work: (db: Db) => Promise<Result>, subject?: Subject) => {
    if (!subject) return write(work);
    return new Promise<Result>((resolve, reject) => {
      const member = { subject, work, resolve, reject };
      if (!subject.mayShare) return void alone(member);
      waiting.push(member);
      setImmediate(startWaiting);
    });
  };
}
