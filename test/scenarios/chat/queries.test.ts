// The same query, as CLI flags and as REST parameters.

import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { SYSTEM } from '../../../services/access/actors.js';
import { createToken } from '../../../services/access/tokens.js';
import { DAY } from '../../../services/model/time.js';
import { readCounts } from '../../../services/queries/counts.js';
import { subjects } from '../../../services/queries/filter-kinds.js';
import { filterNames, filterOf } from '../../../services/queries/filters.js';
import { groupNames, orderNames, orders } from '../../../services/queries/orders.js';
import { readPage } from '../../../services/queries/pages.js';
import { appliesTo, querySchema } from '../../../services/queries/query.js';
import { fillDeviceFacts } from '../../../services/store/migrations/002/queries.js';
import { createWorld } from '../../support/world.js';
import { office } from './office.js';

test('REST and the CLI take every kind of filter, and a token keeps to its scope', async () => {
  const { world } = await office();
  const request = {
    kind: 'api',
    name: '',
    organization: 'tailspin',
    location: null,
    lifetime: DAY,
    maxUses: null,
  } as const;
  const { token } = await createToken(world.context, SYSTEM, request);
  const get = async (path: string): Promise<any> =>
    (await fetch(`${world.url}/api/v1/${path}`, { headers: { authorization: `Bearer ${token}` } })).json();
  const names = async (path: string) => (await get(path)).items.map(({ hostname }) => hostname);

  expect(await names('devices?role=not:workstation')).toEqual(['DB01', 'SHARE02']);
  expect(await names('devices?tpm=missing,not-ready')).toEqual(['DEV-WS-300']);
  expect(await names('devices?finding=secure-boot-off')).toEqual(['DEV-NB-303']);
  expect(await names('devices?cause=secure-boot-off')).toEqual([]);
  expect(await names('devices?freeBelow=10%25&seen=today')).toEqual(['ART-NB-410']);
  expect(await names('alerts?place=not:leeds&kind=space')).toEqual(['ART-NB-410', 'DB01']);
  const first = await get('volumes?order=fullest&top=3&limit=2');
  expect(first).toMatchObject({ total: 3, items: [{ hostname: 'ART-NB-410' }, { hostname: 'DB01' }] });
  expect(await get(`volumes?order=fullest&top=3&limit=2&cursor=${first.nextCursor}`)).toMatchObject({
    nextCursor: null,
    items: [{ hostname: 'SHARE02' }],
  });
  expect((await get('counts/devices?groupBy=location')).items).toMatchObject([
    { group: 'leeds', count: 5, compliant: 1 },
    { group: 'lyon', count: 5 },
  ]);
  expect((await get('devices?seen=soonish')).error.message).toContain('seen: must be a period');

  const { stdout } = await world.cli(['devices', '--make', 'dell', '--group-by', 'location', '--json']);
  expect(JSON.parse(stdout).map(({ group }) => group)).toEqual(['leeds', 'lyon']);
});

test('every filter and its negation part the rows in two, and every order and grouping runs', async () => {
  const { world, devices } = await office();
  await world.startJob(devices.DB01.id, { kind: 'comply' });
  const total = async (query) =>
    (await readPage(world.context, SYSTEM, querySchema.parse(query), { page: 0, size: 1 })).total;
  for (const subject of subjects) {
    const base = [
      { filter: 'deviceState', values: ['all'] },
      { filter: 'alertState', values: ['all'] },
    ].slice(0, { audit: 0, alerts: 2 }[subject] ?? 1);
    const all = await total({ subject, where: base });
    expect(all).toBeGreaterThan(0);
    for (const filter of filterNames.filter((name) => appliesTo(subject, name))) {
      const { value, help } = filterOf(filter);
      const sample = [help.split(', ')[0], 'last 3 days', '12.5%', '20GB', 'c', 7, 'suspended']
        .map((one) => value.safeParse(one).data)
        .find(Boolean);
      const [some, others] = await Promise.all(
        [false, true].map((not) => total({ subject, where: [...base, { filter, values: [sample], not }] })),
      );
      expect([subject, filter, some + others]).toEqual([subject, filter, all]);
    }
    for (const order of orderNames.filter((name) => orders[name].by[subject]))
      expect(await total({ subject, where: base, order })).toBe(all);
    for (const by of groupNames.filter((name) => name !== 'finding')) {
      const counts = await readCounts(world.context, SYSTEM, { subject, where: base as any }, by);
      expect([subject, by, counts.reduce((sum, { count }) => sum + count, 0)]).toEqual([subject, by, all]);
    }
  }
  expect(querySchema.safeParse({ subject: 'devices', where: [{ filter: 'action', values: ['key'] }] }).success).toBe(
    false,
  );
});

test('facts are written only when they change, and the migration derives the same ones', async () => {
  const { world, devices } = await office();
  const { db, store } = world.context;
  const facts = () => db.selectFrom('device_facts').selectAll().orderBy('device_id').execute();
  const reported = await facts();
  await store.write((tx) => sql`delete from device_facts`.execute(tx));
  await devices.DB01.report();
  expect(await facts()).toEqual([]);
  await store.write(fillDeviceFacts);
  expect(await facts()).toEqual(reported);
  await devices.DB01.report({ device: { tpm: { present: false } } });
  expect(await world.ask('viewer', 'devices with no tpm')).toContain('DB01');
});

test.each([
  ['\u00d6KO', '\u00f6ko'],
  ['\u00f6ko', '\u00d6KO'],
  ['\u0130STANBUL', '\u0130stanbul'],
  ['\u0130zmir', 'izmir'],
  ['\u03a3\u039f\u03a3', '\u03a3\u039f\u03a3'],
  ['\u03a3\u03bf\u03c2', '\u03a3\u039f\u03a3'],
  ['\u0410\u041a\u0412\u0410\u0420\u0418\u0423\u0421', '\u0410\u043a\u0432\u0430\u0440\u0438\u0443\u0441'],
  ['GR\u00d6\u1e9eE', 'gr\u00f6\u00dfe'],
])('the make %s is found as %s, and left out by it', async (manufacturer, typed) => {
  const world = await createWorld({ subscribed: false });
  await world.device('ODD', { device: { manufacturer } });
  await world.device('PLAIN', { device: { manufacturer: '\u00c4ko' } });
  for (const [not, expected] of [
    [false, 'ODD'],
    [true, 'PLAIN'],
  ] as const) {
    const query: any = { subject: 'devices', where: [{ filter: 'make', values: [typed], not }] };
    const { items } = await readPage(world.context, SYSTEM, query, { page: 0, size: 10 });
    expect(items.map(({ hostname }: any) => hostname)).toEqual([expected]);
  }
});

test('a short account name offers every device that it fits, even when one has exactly that name', async () => {
  const world = await createWorld({ subscribed: false });
  const users = { 'PC-A': 'payroll', 'PC-B': 'payroll@example.com', 'PC-C': 'EXAMPLE\\Payroll' };
  for (const [hostname, user] of Object.entries(users)) await world.device(hostname, { device: { user } });
  for (const question of ["payroll's laptop", 'key payroll']) {
    const answer = JSON.stringify(await world.sandbox.say({ user: 'admin', conversation: 'personal', text: question }));
    expect(
      Object.keys(users).filter((hostname) => answer.includes(hostname)),
      question,
    ).toEqual(Object.keys(users));
  }
});
