import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createAdmission } from '../../bot/http/admission.js';
import { clientAddressReader } from '../../bot/http/client-address.js';
import { MB } from '../../services/model/bytes.js';
import { MINUTE } from '../../services/model/time.js';
import { reportOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';

test('a token that asks too often waits, and no other does', async () => {
  const world = await createWorld();
  const [noisy, quiet] = [await world.enroll('NOISY'), await world.enroll('QUIET')];
  const statuses: number[] = [];
  for (let n = 0; n < 601; n++) statuses.push((await world.post('check-in', noisy.token, {})).status);
  expect(statuses.indexOf(429)).toBe(600);
  expect((await world.post('check-in', noisy.token, {})).headers.get('retry-after')).toBe('58');
  expect((await world.post('check-in', quiet.token, {})).status).toBe(200);
  world.skip(MINUTE);
  expect((await world.post('check-in', noisy.token, {})).status).toBe(200);
});

test('failed authentications are limited by address, behind a proxy, without locking that office out', async () => {
  const world = await createWorld({ config: { server: { trustedProxies: ['127.0.0.1'] } } });
  const device = await world.enroll('PC1');
  const from = async (address, token) =>
    (await world.post('check-in', token, {}, { 'x-forwarded-for': address })).status;
  const statuses: number[] = [];
  for (let n = 0; n < 61; n++) statuses.push(await from(`198.51.100.${n}, 192.0.2.1`, 'wrong'));
  expect([statuses.lastIndexOf(401), statuses.at(-1)]).toEqual([59, 429]);
  expect([await from('192.0.2.1', device.token), await from('192.0.2.2', 'wrong')]).toEqual([200, 401]);
});

test.each([
  [[], '127.0.0.1', '192.0.2.1', '127.0.0.1'],
  [['10.0.0.0/8'], '192.0.2.9', '192.0.2.1', '192.0.2.9'],
  [['10.0.0.0/8'], '::ffff:10.0.0.1', '198.51.100.1, 192.0.2.1:5555, 10.1.1.1', '192.0.2.1'],
  [['::1'], '::1', '[2001:db8::1]:443', '2001:db8::1'],
  [['10.0.0.1'], '10.0.0.1', 'nonsense', '10.0.0.1'],
])('with proxies %j, %s forwarding for %s is %s', (proxies, remoteAddress, forwarded, client) => {
  expect(
    clientAddressReader(proxies)({ socket: { remoteAddress }, headers: { 'x-forwarded-for': forwarded } } as any),
  ).toBe(client);
});

test('when reports pile up, the rest are shed with Retry-After, and none that was taken is lost', async () => {
  const world = await createWorld();
  const { token, id } = await world.device('PC1');
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const answers: any[] = [];
  const tokens = [token];
  for (let n = 2; n <= 4; n++) tokens.push((await world.enroll(`PC${n}`)).token);
  // Writes are held back, as by a slow disk, so that nothing drains.
  const { write } = world.context.store;
  world.context.store.write = (work) => held.then(() => write(work));
  const posts = Array.from({ length: 28 }, (_, n) =>
    world
      .post(
        'reports',
        tokens[n % 4],
        reportOf('PC', world.clock(), { device: { serialNumber: null }, padding: 'x'.repeat(MB) }),
      )
      .then((answer) => answers.push(answer)),
  );
  await expect.poll(() => answers.length, { timeout: 30_000 }).toBeGreaterThanOrEqual(12);
  expect(answers.map(({ status, headers }) => [status, Number(headers.get('retry-after')) >= 10])).toEqual(
    answers.map(() => [429, true]),
  );
  release();
  await Promise.all(posts);
  expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200, 429]));
  expect(await world.keys(id)).toHaveLength(2);
});

test('no report starts when a person begins to wait, few do later, and past a thousand they are shed', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const admission = createAdmission();
  const [reports, people]: any[][] = [[], []];
  const pending = (list) => () => new Promise((resolve) => list.push(resolve));
  const turn = () => nextTurn().then(() => nextTurn());
  admission.person(pending(people));
  for (let n = 0; n < 1000; n++) admission.report(1, pending(reports));
  await expect(admission.report(1, pending(reports))).rejects.toMatchObject({ code: 'limited' });
  await turn();
  expect(reports).toHaveLength(0);
  vi.runAllTimers();
  await turn();
  expect(reports).toHaveLength(4);
  // A second person beside the first starts no new pause.
  admission.person(pending(people));
  reports.shift()();
  await turn();
  expect(reports).toHaveLength(4);
  people[1]();
  people[0]();
  await turn();
  expect(reports).toHaveLength(32);
  reports[0]();
  await turn();
  expect(reports).toHaveLength(33);
  expect(admission.refusal()).toBeUndefined();
});

test('people who come one after another do not stop reports', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const admission = createAdmission();
  let started = 0;
  await admission.person(async () => undefined);
  admission.person(() => new Promise(() => undefined));
  for (let n = 0; n < 10; n++) admission.report(1, () => new Promise(() => started++));
  await nextTurn().then(() => nextTurn());
  expect(started).toBe(4);
});

test('reports wait while connections keep arriving, but not for ever', async () => {
  const admission = createAdmission();
  let [turns, started] = [0, false];
  const connect = () => {
    turns++;
    admission.noteConnection();
    if (!started) setImmediate(connect);
  };
  setImmediate(connect);
  await admission.report(1, async () => {
    started = true;
  });
  expect(turns).toBeGreaterThan(1);
});

test('metrics name no device, and can be protected', async () => {
  const world = await createWorld({ metricsToken: 'scrape' });
  await world.device('SECRET-NAME', { organization: 'hidden' });
  const read = (token) => fetch(`${world.url}/metrics`, { headers: { authorization: `Bearer ${token}` } });
  expect((await read('wrong')).status).toBe(401);
  const metrics = await (await read('scrape')).text();
  expect(metrics).toContain('drivewarden_devices{verdict="compliant"} 1');
  expect(metrics).not.toMatch(/secret-name|hidden/i);
  expect([(await fetch(`${world.url}/healthz`)).status, (await fetch(`${world.url}/readyz`)).status]).toEqual([
    200, 200,
  ]);
});
