import fc from 'fast-check';
import { expect, test } from 'vitest';
import { endpoints } from '../../bot/http/rest-endpoints.js';
import { SYSTEM } from '../../services/access/actors.js';
import { hashToken, revokeToken } from '../../services/access/tokens.js';
import { retireDevice } from '../../services/admin/devices.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { guidOf, passwordOf, SUSPENDED } from '../support/reports.js';
import { createWorld } from '../support/world.js';
import { restClient } from './rest-client.js';

const LISTS = ['devices', 'volumes', 'compliance', 'alerts'];

test('a token reads its own organization and location, and nothing else exists for it', async () => {
  const world = await createWorld();
  const at = (hostname, organization, location) =>
    world.device(hostname, { organization, location, bitLocker: SUSPENDED });
  const [own, elsewhere] = [await at('OWN', 'acme', 'berlin'), await at('PARIS', 'acme', 'paris')];
  await at('RIVAL', 'globex', 'berlin');
  const { get, names } = await restClient(world, { organization: 'acme', location: 'berlin' });
  for (const list of LISTS) {
    expect(await names(list)).toEqual(['OWN']);
    expect((await get(`${list}?organization=globex`)).body).toEqual({ items: [], total: 0, nextCursor: null });
  }
  expect((await get('compliance/summary')).body).toMatchObject({
    devices: 1,
    causes: [{ cause: 'suspended', devices: 1 }],
  });
  expect((await get(`devices/${own.id}`)).body).toMatchObject({ keys: [{ keyId: guidOf('OWN'), state: 'current' }] });
  const [hidden, absent] = [await get(`devices/${elsewhere.id}`), await get(`devices/${guidOf('none')}`)];
  expect([hidden.status, hidden.body]).toEqual([404, absent.body]);
  expect(await (await restClient(world)).names('devices')).toEqual(['OWN', 'PARIS', 'RIVAL']);
});

test('no answer holds a password or a token', async () => {
  const world = await createWorld();
  const device = await world.device('PC', { bitLocker: SUSPENDED });
  const { get } = await restClient(world);
  const { sealed } = await world.context.db.selectFrom('recovery_keys').selectAll().executeTakeFirstOrThrow();
  for (const path of [...LISTS, `devices/${device.id}`]) {
    const text = JSON.stringify((await get(path)).body);
    expect(text).toContain(device.id);
    for (const secret of [passwordOf('PC'), sealed, device.token, hashToken(device.token)])
      expect(text).not.toContain(secret);
  }
});

test('only a live API token is taken, and it cannot act as an agent', async () => {
  const world = await createWorld();
  const device = await world.device('PC');
  const [client, revoked] = [await restClient(world), await restClient(world)];
  await revokeToken(world.context, SYSTEM, revoked.id);
  for (const token of ['', device.token, await world.enrollmentToken(), revoked.token]) {
    for (const { path } of endpoints) expect((await client.get(path.replace('/api/v1/', ''), token)).status).toBe(401);
    // So many refusals at once would be turned away unread.
    world.skip(DAY / 24);
  }
  expect((await world.post('enroll', client.token, { hostname: 'X' })).status).toBe(401);
  world.skip(DAY);
  expect((await client.get('devices')).body.error.message).toContain('expired');
});

test('pages hold every item once, even when a device arrives between them', async () => {
  const world = await createWorld();
  for (const hostname of ['B', 'C', 'C', 'Ü']) await world.device(hostname, { bitLocker: SUSPENDED });
  const { get, names } = await restClient(world);
  for (const list of LISTS) {
    const whole = await names(list);
    const { body: first } = await get(`${list}?limit=2`);
    expect(first.total).toBe(whole.length);
    await world.device('A', { bitLocker: SUSPENDED });
    const { body: rest } = await get(`${list}?cursor=${first.nextCursor}`);
    expect([...first.items, ...rest.items].map(({ hostname }) => hostname).filter((name) => name !== 'A')).toEqual([
      'B',
      'C',
      'C',
      'Ü',
    ]);
    expect(rest.nextCursor).toBeNull();
  }
});

test('filters select, and a wrong one is named', async () => {
  const world = await createWorld();
  const [old, fixed] = [await world.device('OLD'), await world.device('FIXED', { bitLocker: SUSPENDED })];
  await world.device('HR_1', { bitLocker: SUSPENDED });
  await retireDevice(world.context, SYSTEM, old.id);
  await fixed.report({ bitLocker: {} });
  const { get, names } = await restClient(world);
  expect(await names('devices?state=retired')).toEqual(['OLD']);
  expect(await names('devices?name=_')).toEqual(['HR_1']);
  expect(await names('compliance?cause=suspended&role=workstation&keysHeldIn=vault')).toEqual(['HR_1']);
  expect(await names('alerts?state=resolved')).toEqual(['FIXED']);
  expect(await names('volumes?fullWithinDays=30')).toEqual([]);
  for (const query of [
    'verdict=fine',
    'limit=0',
    'limit=501',
    'cursor=x',
    'verdikt=compliant',
    'role=server&role=server',
  ]) {
    const { status, body } = await get(`devices?${query}`);
    expect([status, body.error.message.split(':')[0]]).toEqual([400, query.split('=')[0]]);
  }
});

test('no parameter causes a server error', async () => {
  const world = await createWorld();
  const { get } = await restClient(world);
  const text = fc.oneof(fc.string({ unit: 'binary', minLength: 1 }), fc.constantFrom('\0', 'AA.AA', '%', "'", '1e9'));
  const property = fc.asyncProperty(
    fc.constantFrom(...endpoints),
    fc.nat(),
    text,
    async ({ path, query }, n, value) => {
      const names = Object.keys(query.shape);
      const written = encodeURIComponent(value);
      const url =
        names.length > 0 ? `${path}?${names[n % names.length]}=${written}` : path.replace(':id', `x${written}`);
      expect([200, 400, 404]).toContain((await get(url.replace('/api/v1/', ''))).status);
    },
  );
  await fc.assert(property, { numRuns: 200 });
});

test('each token has its own limit, and its use is audited once an hour', async () => {
  const world = await createWorld();
  const [busy, calm] = [await restClient(world), await restClient(world)];
  for (let n = 0; n < 300; n++) expect((await busy.get('alerts')).status).toBe(200);
  const { status, headers } = await busy.get('alerts');
  expect([status, Number(headers.get('retry-after')) > 0]).toEqual([429, true]);
  expect((await calm.get('alerts')).status).toBe(200);
  world.skip(MINUTE);
  expect((await busy.get('alerts')).status).toBe(200);
  world.skip(HOUR);
  await busy.get('devices');
  expect((await world.audit('api')).map(({ actor_id }) => actor_id)).toEqual(
    [busy, calm, busy].map(({ id }) => `token:${id}`),
  );
});
