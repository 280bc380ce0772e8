import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { newDevice } from '../../services/fleet/devices.js';
import { GB } from '../../services/model/bytes.js';
import { transact } from '../../services/store/context.js';
import { falling, SUSPENDED } from '../support/reports.js';
import { createWorld } from '../support/world.js';

async function fleet() {
  const world = await createWorld({ realTime: true });
  await world.device('=cmd|calc', { organization: 'acme', device: { model: 'T14, "Gen" 2' } });
  await world.device('HR-LT-007', { bitLocker: SUSPENDED });
  await world.device('SQL01', { volume: { free: 80 * GB, samples: falling(world.clock(), 80 * GB, 20 * GB) } });
  const json = async (...args: string[]) => JSON.parse((await world.cli([...args, '--json'])).stdout);
  return { world, json };
}

test('devices prints a table, JSON, and CSV whose formulas are defused; each is audited', async () => {
  const { world, json } = await fleet();
  expect((await world.cli(['devices'])).stdout).toMatch(
    /^hostname +organization.*\n=cmd.*\nHR-LT-007 .* non-compliant +suspended/,
  );
  const [record, ...others] = await json('devices', '--organization', 'ACME');
  expect([record, others]).toMatchObject([{ hostname: '=cmd|calc', verdict: 'compliant', keysHeldIn: 'vault' }, []]);
  const [row] = parse((await world.cli(['devices', '--csv'])).stdout, { columns: true }) as object[];
  expect(row).toMatchObject({ hostname: "'=cmd|calc", model: 'T14, "Gen" 2' });
  expect(Object.keys(row!)).toEqual(Object.keys(record));
  expect((await world.audit('device.export')).map(({ detail }) => detail)).toEqual([null, 'organization acme', null]);
});

test('compliance, volumes and alerts take filters', async () => {
  const { world, json } = await fleet();
  expect(await json('compliance', '--verdict', 'Non-Compliant')).toMatchObject([
    { hostname: 'HR-LT-007', findings: ['suspended'], encryption: ['C: FullyEncrypted XtsAes128 Off'] },
  ]);
  expect(await json('compliance', '--summary')).toMatchObject({
    devices: 3,
    verdicts: { compliant: 2 },
    volumesFilling: 1,
  });
  expect((await world.cli(['compliance', '--summary', '--csv'])).stdout).toContain('\ncause: suspended,1\n');
  expect((await world.cli(['volumes', '--full-within-days', '7'])).stdout).toMatch(
    /^hostname.*\nSQL01 +C: +500 GB +80 GB +filling.*\n$/,
  );
  expect(await json('alerts', '--kind', 'space')).toMatchObject([
    { hostname: 'SQL01', state: 'open', volumeId: 'system' },
  ]);
  expect(await json('alerts', '--state', 'resolved')).toEqual([]);
  expect(await world.cli(['alerts', '--kind', 'disk'])).toMatchObject({
    code: 1,
    stderr: '--kind must be one of space, bitlocker, silent, check.\n',
  });
});

test('an export longer than a batch has every device once', async () => {
  const world = await createWorld();
  const devices = Array.from({ length: 1001 }, (_, n) =>
    newDevice({ hostname: `PC${n % 7}` }, { organization: 'a', location: 'b' }, 0),
  );
  for (const half of [devices.slice(0, 500), devices.slice(500)])
    await transact(world.context, ({ db }) => db.insertInto('devices').values(half).execute());
  const listed = JSON.parse((await world.cli(['devices', '--json'])).stdout);
  expect(listed.map(({ id }) => id).sort()).toEqual(devices.map(({ id }) => id).sort());
});
