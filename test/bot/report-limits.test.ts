// What an agent can grow is limited, is named when it is refused, and never costs the system drive its key.
import { expect, test } from 'vitest';
import { GB } from '../../services/model/bytes.js';
import { LIMITS } from '../../services/model/report-limits.js';
import { DAY, MINUTE } from '../../services/model/time.js';
import { guidOf, passwordOf, recoveryProtector, reportOf, tpmProtector } from '../support/reports.js';
import { createWorld } from '../support/world.js';

const times = (length: number, make) => Array.from({ length }, (_, n) => make(n));
const dataVolume = (id: string, protectors = [], more = {}) => ({
  ...reportOf('PC1', 0, { bitLocker: { volumeType: 'Data', protectors } }).volumes[0],
  ...{ id, mountPoint: 'D:', ...more },
});

async function agent() {
  const world = await createWorld();
  const device = await world.enroll('PC1');
  /** The system drive comes last. */
  const send = async (volumes, { key = 'PC1', ...changes }: any = {}) => {
    world.skip(MINUTE);
    const bitLocker = { protectors: [tpmProtector('PC1'), recoveryProtector(key)] };
    const report = reportOf('PC1', world.clock(), { bitLocker, ...changes });
    const { status, body } = await world.post('reports', device.token, {
      ...report,
      volumes: [...volumes, ...report.volumes],
    });
    expect(status).toBe(200);
    return { ...body, said: body.rejected.map(({ path, message }) => `${path} ${message}`).join('\n') };
  };
  const stateBytes = async () =>
    (await world.context.db.selectFrom('device_states').selectAll().execute())[0].state.length;
  return { world, device, send, stateBytes };
}

const sameId = (n) => recoveryProtector('PC1', passwordOf(`false ${n}`));
const entries = Object.fromEntries(times(2000, (n) => [`Value${n}`, 'x'.repeat(600)]));
const samples = times(9000, (n) => ({ at: new Date(Date.parse('2026-11-01') - n * MINUTE).toISOString(), free: GB }));
const folders = times(10, (n) => ({ path: `C:\\${'x'.repeat(250)}${n}`, bytes: n }));

test.each([
  [
    '2,000 passwords under its key ID',
    times(10, (v) =>
      dataVolume(
        `v${v}`,
        times(200, (n) => sameId(v * 200 + n)),
      ),
    ),
    {},
    /other passwords are stored under this key ID/,
  ],
  [
    '12,000 new keys',
    times(60, (v) =>
      dataVolume(
        `v${v}`,
        times(200, (n) => recoveryProtector(`${v} ${n}`)),
      ),
    ),
    {},
    /only 256 of the 12001 passwords/,
  ],
  ['300 volumes', times(300, (v) => dataVolume(`v${v}`)), {}, /only 128 of the 301 volumes/],
  ['201 protectors', [dataVolume('v', times(201, tpmProtector))], {}, /more than 200 protectors/],
  ['27,000 samples', times(3, (v) => dataVolume(`v${v}`, [], { samples })), {}, /one in 2 was kept/],
  [
    '101 recovery boots',
    [],
    { device: { recoveryBoots: samples.slice(0, 101).map(({ at }) => at) } },
    /device.recoveryBoots/,
  ],
  [
    'a huge registry',
    [],
    { device: { registry: { fve: entries, system: { A: 1 } } } },
    /device.registry is over 64 KB/,
  ],
  [
    'many measurements',
    [],
    { measurements: times(128, (v) => ({ volumeId: `v${v}`, targets: [], largestFolders: folders })) },
    /measurements is over 128 KB/,
  ],
])('a report with %s is cut down, and says so', async (_, volumes, changes, said) => {
  const { world, device, send, stateBytes } = await agent();
  const reply = await send(volumes, changes);
  expect(reply.said).toMatch(said);
  expect(reply.rejected.length).toBeLessThanOrEqual(LIMITS.rejections + 1);
  const keys = await world.keys(device.id);
  expect(keys).toContainEqual({ keyId: guidOf('PC1'), password: passwordOf('PC1') });
  expect(keys.length).toBeLessThanOrEqual(LIMITS.passwords);
  expect(await stateBytes()).toBeLessThan(300_000);
});

test("a device's keys are limited, and its system drive still gets new ones", async () => {
  const { world, device, send } = await agent();
  const flood = (round) => [
    dataVolume(
      'v',
      times(200, (n) => recoveryProtector(`${round} ${n}`)),
    ),
  ];
  for (let round = 0; round < 10; round++) await send(flood(round));
  const reply = await send(flood('last'), { key: 'next' });
  expect([reply.said, reply.escrowed.includes(guidOf('next'))]).toEqual([
    expect.stringMatching(/only its system drive/),
    true,
  ]);
  const many = { bitLocker: { protectors: times(50, (n) => recoveryProtector(`system ${n}`)) } };
  expect((await send([], many)).said).toMatch(/only 20 more a day/);
  expect(await world.keys(device.id)).toHaveLength(LIMITS.keysOfDevice + LIMITS.systemKeysADay);
  world.skip(DAY);
  expect((await send([], { key: 'tomorrow' })).escrowed).toContain(guidOf('tomorrow'));
});

test('changing volume IDs opens a limited number of alerts, and the system drive is still watched', async () => {
  const { world, send } = await agent();
  const full = (round) => times(100, (v) => dataVolume(`${round}-${v}`, [], { free: 0 }));
  for (const round of [1, 2]) await send(full(round));
  expect((await send(full(3), { volume: { id: 'new-system', free: 0 } })).said).toMatch(
    /128 volumes of this device are watched already, so 100 more/,
  );
  const alerts = await world.context.db.selectFrom('alerts').select('subject').where('kind', '=', 'space').execute();
  expect([alerts.length, alerts.some(({ subject }) => subject === 'new-system')]).toEqual([
    LIMITS.watchedVolumes,
    true,
  ]);
});

test('a password that there is no room for does not count as escrowed', async () => {
  const { send } = await agent();
  const holding = (n) => ({ bitLocker: { protectors: [tpmProtector('PC1'), sameId(n)] } });
  for (let n = 0; n < LIMITS.passwordsUnderOneId; n++) expect((await send([], holding(n))).escrowed).toHaveLength(1);
  expect(await send([], holding('last'))).toMatchObject({ escrowed: [], verdict: 'non-compliant' });
});
