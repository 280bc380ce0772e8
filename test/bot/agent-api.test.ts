import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { listTokens, revokeToken } from '../../services/access/tokens.js';
import { samplesOf } from '../../services/forecast/history.js';
import { GB, MB } from '../../services/model/bytes.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { transact } from '../../services/store/context.js';
import { textOf } from '../support/cards.js';
import { guidOf, passwordOf, recoveryProtector, reportOf, SUSPENDED, tpmProtector } from '../support/reports.js';
import { histories } from '../support/volume-histories.js';
import { createWorld } from '../support/world.js';

const historyOf = async (world) => samplesOf((await histories(world.context))[0]);

test('an enrollment token only makes new devices, within its uses and its life', async () => {
  const world = await createWorld();
  const token = await world.enrollmentToken({ organization: 'contoso', location: 'berlin', maxUses: 3 });
  const first = await world.device('PC1', { token });
  const rivals = await Promise.all(
    [1, 2, 3, 4].map(() => world.post('enroll', token, { hostname: 'PC1', deviceId: first.id })),
  );
  expect(rivals.map(({ status }) => status).sort()).toEqual([200, 200, 401, 401]);
  expect(rivals.find(({ status }) => status === 401)?.body.error.message).toMatch(/used up/);
  expect(
    (await world.devices()).map(({ hostname, organization, location }) => [hostname, organization, location]),
  ).toEqual(Array(3).fill(['PC1', 'contoso', 'berlin']));
  const twin = rivals.find(({ status }) => status === 200)!.body;
  expect(
    (await world.post('reports', twin.token, reportOf('PC1', world.clock(), { volumes: [] }))).body.escrowed,
  ).toEqual([]);
  expect((await first.report()).escrowed).toEqual([guidOf('PC1')]);

  const [expiring, revoked] = [await world.enrollmentToken(), await world.enrollmentToken({ location: 'x' })];
  expect((await world.post('reports', expiring, reportOf('PC1', world.clock()))).status).toBe(401);
  expect((await world.post('enroll', first.token, { hostname: 'PC2' })).status).toBe(401);
  await revokeToken(
    world.context,
    SYSTEM,
    (await listTokens(world.context, SYSTEM)).find(({ location }) => location === 'x')!.id,
  );
  expect((await world.post('enroll', revoked, { hostname: 'PC2' })).body.error.message).toMatch(/revoked/);
  world.skip(401 * DAY);
  expect((await world.post('enroll', expiring, { hostname: 'PC2' })).body.error.message).toMatch(/expired/);
});

test('a rename keeps the history and the keys', async () => {
  const world = await createWorld();
  const device = await world.device('OLD');
  world.skip(HOUR);
  await device.report({ device: { hostname: 'NEW' } });
  expect(await world.devices()).toMatchObject([{ id: device.id, hostname: 'NEW' }]);
  expect(await historyOf(world)).toHaveLength(2);
  expect(await world.ask('custodian', 'key new')).toContain(guidOf('OLD'));
});

test('a repeated or late report changes no state, and its passwords are kept all the same', async () => {
  const world = await createWorld();
  const device = await world.enroll('PC1');
  const first = reportOf('PC1', world.clock(), { bitLocker: SUSPENDED });
  expect((await world.post('reports', device.token, first)).body).toMatchObject({
    duplicate: false,
    verdict: 'non-compliant',
  });
  world.skip(2 * HOUR);
  await device.report();
  expect((await world.post('reports', device.token, first)).body).toMatchObject({
    duplicate: true,
    verdict: 'compliant',
  });
  const late = reportOf('PC1', world.clock() - HOUR, {
    bitLocker: { ...SUSPENDED, protectors: [recoveryProtector('lost')] },
  });
  expect((await world.post('reports', device.token, late)).body).toMatchObject({
    duplicate: false,
    verdict: 'compliant',
  });
  expect((await world.keys(device.id)).map(({ password }) => password).sort()).toEqual(
    [passwordOf('PC1'), passwordOf('lost')].sort(),
  );
  expect(await historyOf(world)).toHaveLength(3);
  expect(await world.audit('key.escrow')).toHaveLength(2);
});

test.each([3 * DAY, -400 * DAY])(
  'a clock that is off by %i ms is advice, and its samples land at the true time',
  async (skew) => {
    const world = await createWorld();
    const device = await world.enroll('PC1');
    const time = (at) => new Date(at + skew).toISOString();
    const now = world.clock();
    const reply = await device.report({
      collectedAt: time(now),
      sentAt: time(now),
      volume: { samples: [{ at: time(now - HOUR), free: 251 * GB }] },
    });
    expect(reply).toMatchObject({ verdict: 'compliant', findings: [{ code: expect.stringMatching(/clock/) }] });
    expect(await historyOf(world)).toEqual([
      { at: now - HOUR, free: 251 * GB },
      { at: now, free: 250 * GB },
    ]);
  },
);

test('bad bodies get a clear refusal', async () => {
  const world = await createWorld();
  const { token } = await world.enroll('PC1');
  const good = reportOf('PC1', world.clock());
  const gzip = { 'content-encoding': 'gzip' };
  const answer = async (body, headers = {}, as = token) => {
    const reply = await world.post('reports', as, body, headers);
    return `${reply.status} ${reply.body.error?.message ?? ''}`;
  };
  const padded = JSON.stringify({ ...good, padding: 'x'.repeat(2 * MB) });
  expect(await answer(good, {}, 'dwd_wrong')).toMatch(/^401/);
  expect(await answer({ ...good, device: { hostname: 7 } })).toMatch(/^400 device\.hostname: /);
  expect(await answer({ ...good, collectedAt: 'yesterday' })).toMatch(/^400 collectedAt: must be an ISO 8601 time/);
  expect(await answer({ ...good, volumes: {} })).toMatch(/^400 volumes: /);
  expect(await answer(`{"recoveryPassword": "${passwordOf('x')}" oops`)).toBe('400 The body is not valid JSON.');
  expect(await answer(padded)).toMatch(/^413/);
  expect(await answer(gzipSync(padded), gzip)).toMatch(/^413/);
  expect(await answer(gzipSync(JSON.stringify(good)).subarray(0, 60), gzip)).toBe('400 The body is not valid gzip.');
  expect(await answer('['.repeat(500_000) + ']'.repeat(500_000))).toMatch(/^400 The body is nested/);
  expect(await answer(gzipSync(JSON.stringify({ ...good, future: { field: '[[['.repeat(40) } })), gzip)).toBe('200 ');
  expect(await answer(Buffer.from(`\ufeff${JSON.stringify(good)}`, 'utf16le'))).toBe('200 ');
});

test('a bad volume or password is named, and costs nothing else', async () => {
  const world = await createWorld();
  const device = await world.enroll('PC1');
  const [system] = reportOf('PC1', world.clock()).volumes;
  const mistyped = passwordOf('bad').replace(/^(.{14})\d{6}/, '$1123456');
  const volumes = [
    {
      ...system,
      bitLocker: {
        ...system.bitLocker,
        protectors: [
          ...system.bitLocker.protectors,
          recoveryProtector('bad', mistyped),
          recoveryProtector('empty', ''),
        ],
      },
    },
    { id: 'data', mountPoint: 'D:', free: -1, bitLocker: { protectors: [recoveryProtector('data')] } },
  ];
  const reply = await device.report({ volumes });
  expect(reply.rejected).toEqual([
    {
      path: 'volumes[0].bitLocker.protectors[2].recoveryPassword',
      message: 'group 3 is not divisible by 11, so a digit is wrong',
    },
    { path: 'volumes[1].free', message: expect.any(String) },
  ]);
  expect(reply.escrowed.sort()).toEqual([guidOf('PC1'), guidOf('data')].sort());
  expect(reply.verdict).not.toBe('compliant');
  expect(await historyOf(world)).toHaveLength(1);
});

test("a report's effects commit together or not at all", async () => {
  const world = await createWorld();
  const device = await world.enroll('PC1');
  await transact(world.context, ({ db }) => sql`alter table alerts rename to alerts_away`.execute(db));
  expect((await world.post('reports', device.token, reportOf('PC1', world.clock()))).status).toBe(500);
  expect([await world.keys(device.id), await world.audit('key'), (await world.devices())[0].reported_at]).toEqual([
    [],
    [],
    null,
  ]);
});

test('generated damage to a report never gives a 500', async () => {
  const world = await createWorld();
  const { token } = await world.enroll('PC1');
  const extras = {
    sentAt: new Date(world.clock()).toISOString(),
    stepResult: { id: 's', outcome: 'done' },
    volume: { samples: [{ at: '2026-11-01T00:00:00Z', free: 1 }] },
  };
  const paths = (value, path: string[] = []): string[][] =>
    typeof value === 'object' && value
      ? [path, ...Object.keys(value).flatMap((name) => paths(value[name], [...path, name]))]
      : [path];
  const places = paths(reportOf('PC1', 0, extras)).slice(1);
  const nasty = fc.constantFrom(
    null,
    '',
    '\0',
    '\ud800',
    '__proto__',
    1e308,
    2 ** 53 - 1,
    -0,
    0.5,
    '0001-01-01T00:00:00Z',
    '9999-12-31T23:59:59Z',
    'x'.repeat(9000),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.constantFrom(...places), fc.oneof(nasty, nasty, fc.jsonValue())), {
        minLength: 1,
        maxLength: 3,
      }),
      async (edits) => {
        world.skip(MINUTE);
        const report = reportOf('PC1', world.clock(), structuredClone(extras));
        for (const [path, value] of edits) {
          const parent = path.slice(0, -1).reduce((at, name) => at?.[name], report);
          if (typeof parent === 'object' && parent) parent[path.at(-1)!] = value;
        }
        expect([200, 400]).toContain((await world.post('reports', token, report)).status);
      },
    ),
    { numRuns: 400 },
  );
  await world.settle();
  expect(world.logs.filter((line) => JSON.parse(line).level >= 50)).toEqual([]);
});

test('two machines with one token become two devices, and both keep their keys', async () => {
  const world = await createWorld();
  const original = await world.device('GOLD', { device: { machineId: 'aaa' } });
  const clone = {
    device: { hostname: 'COPY', serialNumber: 'OTHER', machineId: 'bbb' },
    bitLocker: { protectors: [tpmProtector('c'), recoveryProtector('COPY')] },
  };
  expect((await world.post('check-in', original.token, clone.device)).body.reportNow).toBe(true);
  for (let round = 0; round < 2; round++) {
    expect((await original.report(clone)).escrowed).toEqual([guidOf('COPY')]);
    expect((await original.report()).escrowed).toEqual([guidOf('GOLD')]);
  }
  expect((await world.devices()).map(({ hostname, cloned_from }) => [hostname, cloned_from]).sort()).toEqual([
    ['COPY', original.id],
    ['GOLD', null],
  ]);
  await world.settle();
  expect(textOf(world.card('One token on two machines'))).toContain('COPY reports with the token of GOLD');

  await world.confirm('admin', 'revoke copy');
  await expect(original.report(clone)).rejects.toThrow(/401/);
  expect(await world.ask('custodian', 'key copy')).toContain(guidOf('COPY'));
});

test('a long poll ends when a job starts, and when the server stops', async () => {
  const world = await createWorld();
  const [busy, idle] = [await world.device('BUSY', { bitLocker: SUSPENDED }), await world.device('IDLE')];
  const polls = [busy, idle].map(({ token }) => world.post('check-in', token, { waitSeconds: 55 }));
  await expect.poll(async () => (await fetch(`${world.url}/metrics`)).text()).toContain('drivewarden_long_polls 2');
  await world.startJob(busy.id, { kind: 'comply' });
  expect((await polls[0]).body).toEqual({ reportNow: true, hold: true });
  await world.stop();
  expect((await polls[1]).body).toEqual({ reportNow: false, hold: false });
});
