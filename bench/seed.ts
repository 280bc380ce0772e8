// Fills a database. The first devices go through the real intake; the rest are copies of their rows.
import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import { hashToken } from '../services/access/tokens.js';
import { recordChange } from '../services/fleet/changes.js';
import { newDevice } from '../services/fleet/devices.js';
import { writeState } from '../services/fleet/state.js';
import type { Device, DeviceState } from '../services/fleet/types.js';
import { sealHistory } from '../services/history/upkeep.js';
import { receiveReport } from '../services/intake/receive-report.js';
import { parseReport } from '../services/model/parse-report.js';
import { type Context, type Transaction, transact } from '../services/store/context.js';
import { seal } from '../services/store/keyring.js';
import { prepared } from '../services/store/prepared.js';
import type { Row, Tables } from '../services/store/tables.js';
import { bindingOf, secretIdOf } from '../services/vault/keys.js';
import {
  CHECK,
  HISTORY,
  hostnameOf,
  INTERVAL,
  KINDS,
  keyIdOf,
  passwordOf,
  placeOf,
  reportOf,
  tokenOf,
} from './fleet.js';

/** The tables whose rows a copy has under its own ID, and otherwise unchanged. */
const ALIKE = ['volumes', 'volume_histories', 'volume_scans', 'check_results'] as const;
/** A calm volume is judged at every twelfth report. Devices start at different points of that round. */
const ROUND = 12;
const AT_ONCE = 10;

interface Original {
  device: Device;
  state: string;
  alike: [table: keyof Tables, row: object][];
  keys: Row<'recovery_keys'>[];
  alerts: Row<'alerts'>[];
}

/** Enrolls device `n`, and sends its reports up to `start`. The first brings its history. */
export async function enrollWithHistory(context: Context, n: number, start: number): Promise<string> {
  const device = {
    ...newDevice({ hostname: hostnameOf(n) }, placeOf(n), context.clock()),
    token_hash: hashToken(tokenOf(n)),
  };
  await transact(context, ({ db }) => db.insertInto('devices').values(device).execute());
  const first = start - (n % ROUND) * INTERVAL;
  for (let time = first; time <= start; time += INTERVAL) {
    const report = reportOf(n, time, start, time === first ? first - HISTORY : undefined);
    await receiveReport(context, device.token_hash, parseReport(report), 'bench');
  }
  return device.id;
}

async function originalOf({ db }: Context, id: string): Promise<Original> {
  const alike: Original['alike'] = [];
  for (const table of ALIKE)
    for (const row of await db.selectFrom(table).selectAll().where('device_id', '=', id).execute())
      alike.push([table, row]);
  return {
    device: await db.selectFrom('devices').selectAll().where('id', '=', id).executeTakeFirstOrThrow(),
    ...(await db.selectFrom('device_states').select('state').where('device_id', '=', id).executeTakeFirstOrThrow()),
    alike,
    keys: await db.selectFrom('recovery_keys').selectAll().where('device_id', '=', id).orderBy('mount_point').execute(),
    alerts: await db.selectFrom('alerts').selectAll().where('device_id', '=', id).execute(),
  };
}

const inserts = new Map<string, ReturnType<typeof prepared<object, unknown>>>();

function insert({ db }: Transaction, table: keyof Tables, row: object): Promise<unknown> {
  const query = inserts.get(table) ?? prepared((to, values: object) => to.insertInto(table).values(values));
  inserts.set(table, query);
  return query(db, row);
}

async function copy(tx: Transaction, original: Original, n: number): Promise<void> {
  const [kind, device_id, hostname] = [n % KINDS, randomUUID(), hostnameOf(n)];
  const names = { hostname, name: hostname.toLowerCase(), serial: `sn${n}`, claimed_user: `user${n}@example.com` };
  const device = { ...original.device, ...names, id: device_id, token_hash: hashToken(tokenOf(n)) };
  let state = original.state
    .replace(hostnameOf(kind), hostname)
    .replace(`SN${kind}`, `SN${n}`)
    .replace(`user${kind}@`, `user${n}@`);
  for (const [index, key] of original.keys.entries()) {
    const own = { ...key, id: randomUUID(), device_id, key_id: keyIdOf(2 * n + index) };
    const password = passwordOf(2 * n + index);
    const sealed = seal(tx.keyring, 1, password, bindingOf(own));
    await insert(tx, 'recovery_keys', { ...own, secret_id: secretIdOf(tx, password), ...sealed });
    state = state.replaceAll(key.key_id, own.key_id);
  }
  const reported: DeviceState = JSON.parse(state);
  await writeState(tx, device_id, reported);
  await insert(tx, 'devices', { ...device, ...(await recordChange(tx, device, device, reported)) });
  for (const [table, row] of original.alike) await insert(tx, table, { ...row, device_id });
  for (const alert of original.alerts) await insert(tx, 'alerts', { ...alert, id: randomUUID(), device_id });
}

export async function seed(context: Context, devices: number, start: number): Promise<void> {
  await transact(context, (tx) =>
    insert(tx, 'check_versions', {
      name: CHECK.name,
      hash: CHECK.hash,
      version: JSON.stringify(CHECK),
      packaged_at: start,
    }),
  );
  const originals: Original[] = [];
  for (let first = 0; first < KINDS; first += AT_ONCE) {
    const some = Array.from({ length: AT_ONCE }, async (_, n) =>
      originalOf(context, await enrollWithHistory(context, first + n, start)),
    );
    originals.push(...(await Promise.all(some)));
  }
  // Large transactions and a large cache, since each commit rewrites pages all over the indexes.
  if (context.store.dialect === 'sqlite')
    await transact(context, ({ db }) => sql`pragma cache_size = -1000000`.execute(db));
  for (let first = KINDS; first < devices; first += 100 * KINDS)
    await transact(context, async (tx) => {
      // A plan that was made for a nearly empty table would go on reading all of it.
      if (context.store.dialect === 'postgres')
        for (const statement of ['set local enable_seqscan = off', 'discard plans'])
          await sql.raw(statement).execute(tx.db);
      for (let n = first; n < Math.min(devices, first + 100 * KINDS); n++)
        await copy(tx, originals[n % KINDS] as Original, n);
    });
  await sealHistory(context);
  // What autovacuum would have done for a fleet that grew over time.
  if (context.store.dialect === 'postgres') await sql`vacuum analyze`.execute(context.db);
}
