// Fills a database. The first devices go through the real intake; the rest are copies of their rows.

import { randomUUID } from 'node:crypto';
import { hashToken } from '../services/access/tokens.js';
import { newDevice } from '../services/fleet/devices.js';
import type { Device } from '../services/fleet/types.js';
import { receiveReport } from '../services/intake/receive-report.js';
import { parseReport } from '../services/model/parse-report.js';
import { type Context, type Transaction, transact } from '../services/store/context.js';
import { factsRow } from '../services/store/device-facts.js';
import { seal } from '../services/store/keyring.js';
import type { Row } from '../services/store/tables.js';
import { bindingOf, secretIdOf } from '../services/vault/keys.js';
import { HISTORY, hostnameOf, KINDS, keyIdOf, passwordOf, placeOf, reportOf, tokenOf } from './fleet.js';

interface Original {
  device: Device;
  state: string;
  volumes: Row<'volumes'>[];
  keys: Row<'recovery_keys'>[];
  alerts: Row<'alerts'>[];
}

/** Enrolls device `n` and sends its first report, with the history up to `start`. */
export async function enrollWithHistory(context: Context, n: number, start: number): Promise<string> {
  const device = {
    ...newDevice({ hostname: hostnameOf(n) }, placeOf(n), context.clock()),
    token_hash: hashToken(tokenOf(n)),
  };
  await transact(context, ({ db }) => db.insertInto('devices').values(device).execute());
  await receiveReport(context, device.token_hash, parseReport(reportOf(n, start, start, start - HISTORY)), 'bench');
  return device.id;
}

async function originalOf({ db }: Context, id: string): Promise<Original> {
  return {
    device: await db.selectFrom('devices').selectAll().where('id', '=', id).executeTakeFirstOrThrow(),
    ...(await db.selectFrom('device_states').select('state').where('device_id', '=', id).executeTakeFirstOrThrow()),
    volumes: await db.selectFrom('volumes').selectAll().where('device_id', '=', id).execute(),
    keys: await db.selectFrom('recovery_keys').selectAll().where('device_id', '=', id).orderBy('mount_point').execute(),
    alerts: await db.selectFrom('alerts').selectAll().where('device_id', '=', id).execute(),
  };
}

async function copy({ db, keyring, auditKey }: Transaction, originals: Original[], first: number): Promise<void> {
  const copies = originals.map((original, kind) => {
    const [n, device_id] = [first + kind, randomUUID()];
    const [hostname, serial] = [hostnameOf(n), `sn${n}`];
    const identity = {
      id: device_id,
      hostname,
      name: hostname.toLowerCase(),
      serial,
      claimed_user: `user${n}@example.com`,
      token_hash: hashToken(tokenOf(n)),
    };
    const keys = original.keys.map((key, index) => {
      const own = { ...key, id: randomUUID(), device_id, key_id: keyIdOf(2 * n + index) };
      const password = passwordOf(2 * n + index);
      return { ...own, secret_id: secretIdOf({ auditKey }, password), ...seal(keyring, 1, password, bindingOf(own)) };
    });
    const state = keys.reduce(
      (text, key, index) => text.replace(keyIdOf(2 * kind + index), key.key_id),
      original.state,
    );
    return {
      device: { ...original.device, ...identity },
      state: {
        device_id,
        state: state
          .replace(hostnameOf(kind), hostname)
          .replace(`SN${kind}`, `SN${n}`)
          .replace(`user${kind}@`, `user${n}@`),
      },
      volumes: original.volumes.map((volume) => ({ ...volume, device_id })),
      alerts: original.alerts.map((alert) => ({ ...alert, id: randomUUID(), device_id })),
      keys,
    };
  });
  await db
    .insertInto('devices')
    .values(copies.map(({ device }) => device))
    .execute();
  await db
    .insertInto('device_states')
    .values(copies.map(({ state }) => state))
    .execute();
  const facts = copies.map(({ state }) => factsRow(state.device_id, JSON.parse(state.state)));
  await db.insertInto('device_facts').values(facts).execute();
  await db
    .insertInto('volumes')
    .values(copies.flatMap(({ volumes }) => volumes))
    .execute();
  await db
    .insertInto('recovery_keys')
    .values(copies.flatMap(({ keys }) => keys))
    .execute();
  await db
    .insertInto('alerts')
    .values(copies.flatMap(({ alerts }) => alerts))
    .execute();
}

export async function seed(context: Context, devices: number, start: number): Promise<void> {
  const originals: Original[] = [];
  for (let n = 0; n < KINDS; n++) originals.push(await originalOf(context, await enrollWithHistory(context, n, start)));
  for (let first = KINDS; first < devices; first += KINDS) await transact(context, (tx) => copy(tx, originals, first));
}
