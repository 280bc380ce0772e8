// Questions about the past, a lost device, and the summary by customer.
import { expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { assignOwner } from '../../services/admin/devices.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { parseWhen } from '../../services/reports/when.js';
import { transact } from '../../services/store/context.js';
import { insertKey } from '../../services/vault/insert.js';
import { createTenant } from '../intune/tenant.js';
import { textOf } from '../support/cards.js';
import {
  guidOf,
  passwordOf,
  recoveryProtector,
  SERVER,
  SUSPENDED,
  tpmProtector,
  UNENCRYPTED,
} from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

const start = Date.parse('2026-09-20T09:00:00Z');

/** Protected until 2 October, suspended until the 5th, and silent from 19 October to 2 November. */
async function autumn() {
  const world = await createWorld({ start, config: { policy: { alerts: { workstationSilentHours: 14 * 24 } } } });
  const laptop = await world.device('FIN-LT-042', { organization: 'contoso' });
  for (const [days, bitLocker] of [
    [12, SUSPENDED],
    [3, {}],
    [28, {}],
  ] as const) {
    world.skip(days * DAY);
    await laptop.report({ bitLocker });
  }
  return world;
}

const QUESTIONS: [string, RegExp][] = [
  [
    'was FIN-LT-042 encrypted on 30 September',
    /Yes\nFIN-LT-042 was encrypted and protected on 30 Sept? 2026[\s\S]*last report up to then was on Sun,? 20 Sep/,
  ],
  ['Was fin-lt-042 encrypted on Sep 30th, 2026?', /\nYes\n/],
  ['on 2026-09-30, was FIN-LT-042 compliant', /Yes\nFIN-LT-042 was compliant/],
  ['was FIN-LT-042 encrypted at the end of September', /\nYes\n/],
  ['did FIN-LT-042 have bitlocker on 30 September', /was encrypted and protected/],
  ['was FIN-LT-042 protected on 30 September', /was encrypted and protected/],
  ['was FIN-LT-042 unencrypted on 30 September', /HISTORY\nEncrypted and protected\n/],
  ['was FIN-LT-042 encrypted on 3 October', /HISTORY\nEncrypted, but protection off/],
  ['was it compliant on 3 October', /\nNo\n/],
  ['what was the status of FIN-LT-042 on 3 October', /its protection was off/],
  ['was FIN-LT-042 encrypted on 2 October', /Not the whole time/],
  ['was FIN-LT-042 encrypted on 2 October at 8am', /\nYes\n/],
  ['was FIN-LT-042 encrypted on 25 October', /Unknown\n[\s\S]*stopped reporting/],
  ['was FIN-LT-042 encrypted on 19 October', /Known only in part/],
  ['was FIN-LT-042 encrypted on 1 September', /Unknown\n[\s\S]*history starts on Sun,? 20 Sep/],
  ['was FIN-LT-042 encrypted on 2027-01-01', /in the future/],
  ['was FIN-LT-043 encrypted on 30 September', /Did you mean/],
  ['history FIN-LT-042', /NEWEST FIRST[\s\S]*stopped reporting[\s\S]*protection off[\s\S]*history starts/],
  ['show me the encryption history of FIN-LT-042', /NEWEST FIRST/],
  ["FIN-LT-042's history", /NEWEST FIRST/],
  ['history of FIN-LT-042 in September', /^(?![\s\S]*protection off)[\s\S]*Encrypted and protected/],
  ['since when has FIN-LT-042 been encrypted', /NEWEST FIRST/],
  ['was FIN-LT-042 ever unencrypted', /NEWEST FIRST/],
  ['has FIN-LT-042 always been encrypted', /NEWEST FIRST/],
  ['was FIN-LT-042 encrypted throughout October', /Not the whole time/],
  ['which devices were encrypted throughout October', /^(?![\s\S]*at some time)/],
  ['compliance by organization last month', /As of Sat,? 31 Oct/],
  ['lost FIN-LT-042 2027-01-01', /in the future/],
  ['history FIN-LT-04', /Which device do you mean/],
  ['compliance last month', /0% of 1 device compliant\nAs of Sat,? 31 Oct[\s\S]*From 100% on 1 Oct/],
  ['how was compliance in September', /100% of 1 device[\s\S]*History starts on/],
  ['compliance on 3 October', /FROM HISTORY\n0% of 1 device/],
  ['compliance in Q3', /100% of 1 device/],
  ['compliance in August', /History starts on 20 Sep/],
  ['compliance trend', /TREND\n100% of 1 device[\s\S]*The lowest was 0%/],
  ['show the compliance trend for Contoso over the last 2 weeks', /In Contoso[\s\S]*From 0% on 19 Oct/],
  ['compliance over time', /TREND/],
  ['is compliance improving', /TREND/],
  ['which laptops were not compliant on 3 October', /1 device\n[\s\S]*FIN-LT-042/],
  ['which devices were suspended last month', /1 device\n.*at some time from 1 Oct/],
  ['which devices were unencrypted last month', /No devices/],
  ['is FIN-LT-042 encrypted today', /^(?![\s\S]*HISTORY)[\s\S]*FIN-LT-042/],
  ['compliance of lenovo laptops last month', /did not understand/],
  ['lost key FIN-LT-042', /^(?![\s\S]*as lost)/],
  ['FIN-LT-042 was stolen yesterday', /Mark FIN-LT-042 as lost/],
  ['report FIN-LT-042 as stolen', /Mark FIN-LT-042 as lost/],
  ['we found FIN-LT-042', /not marked as lost/],
  ['send me the report for Contoso last month', /waiting in this chat/],
];

test('questions about the past get answers from history', async () => {
  const world = await autumn();
  for (const [question, answer] of QUESTIONS) expect.soft(await world.ask('admin', question), question).toMatch(answer);
});

test.each([
  ['2026-10-25 12:00', '2026-10-25T11:00:00.000Z'],
  ['2026-03-29T12:00', '2026-03-29T10:00:00.000Z'],
  ['yesterday 6:30pm', '2026-11-01T17:30:00.000Z'],
  ['2026-09-30', '2026-09-30T21:59:59.999Z'],
  ['2026-09-30T12:00:00+02:00', '2026-09-30T10:00:00.000Z'],
  ['q4 2025', '2025-12-31T22:59:59.999Z'],
  ['2026-02-30T00:00:00Z', undefined],
  ['yesterday 25:00', undefined],
])('in Berlin, "%s" ends at %s', (text, end) => {
  const at = parseWhen(text, { now: Date.parse('2026-11-02T09:00:00Z'), timeZone: 'Europe/Berlin' })?.at;
  expect(at && new Date(at).toISOString()).toBe(end);
});

const lose = async (world, day: string, time = '') =>
  world.press('admin', await world.say('admin', 'lost FIN-LT-042'), 'Mark as lost', { day, time });

test('a statement claims no more than the reports show', async () => {
  const world = await autumn();
  const fresh = textOf(await lose(world, '2026-10-06', '09:00'));
  expect(fresh).toContain(
    'At its last report, 24 hours before the loss, its state was: encrypted and protected. It has reported since the loss',
  );
  expect(fresh).toMatch(
    /In every report from 5 Oct 2026, 09:00 UTC[\s\S]*Before that, from 2 Oct 2026.*protection off/,
  );
  expect(fresh).toContain('C: encrypted and protected (XTS-AES 128), with TPM and recovery key');
  expect(fresh).toMatch(/No key that still opens it was ever revealed[\s\S]*It has reported since/);
  const again = async (when: string) =>
    textOf(
      await world.press('admin', await world.say('admin', `lost FIN-LT-042 ${when}`), 'Mark as lost', { day: when }),
    );
  expect(await again('2026-10-25')).toMatch(
    /21 days before the loss.* It had stopped reporting, so its state at the loss is unknown/,
  );
  expect(await again('2026-10-05')).toMatch(
    /protected\. Earlier that day, until 5 Oct 2026, 09:00 UTC, .*protection off/,
  );
  await transact(world.context, ({ db }) => db.updateTable('devices').set({ report_gaps: null }).execute());
  expect(await again('2026-10-14')).toContain('At its last report, 10 days before the loss');
  expect(await again('2026-10-03')).toMatch(/protection off[\s\S]*do not show it protected/);
  expect(await again('2026-09-01')).toMatch(/^(?![\s\S]*rotected)[\s\S]*nothing is known of its state before the loss/);
  const offer = await world.say('admin', 'lost FIN-LT-042 yesterday');
  expect(textOf(await world.press('admin', offer, 'Mark as lost', { day: '2027-01-01' }))).toMatch(/in the future/);
});

test('a statement gives a bound where single reports are not kept, and names only keys that still open the drive', async () => {
  const world = await createWorld();
  const laptop = await world.device('FIN-LT-042');
  await reveal(world, 'custodian', 'FIN-LT-042');
  const bitLocker = { protectors: [tpmProtector('FIN-LT-042'), recoveryProtector('second')] };
  for (let n = 0; n < 8; n++) {
    world.skip(HOUR);
    await laptop.report({ bitLocker });
  }
  const statement = textOf(await lose(world, '2026-11-02', '15:30'));
  expect(statement).toContain('at most 3 hours before the loss');
  expect(statement).toMatch(/No key that still opens it[\s\S]*1 earlier key had been revealed/);
  await world.press('admin', await world.say('admin', 'found FIN-LT-042'), 'Mark as found');
  await reveal(world, 'custodian', guidOf('second').slice(0, 8));
  expect(textOf(await lose(world, '2026-11-02', '15:30'))).toMatch(
    new RegExp(`has been revealed[\\s\\S]*Key ${guidOf('second').slice(0, 8)} was revealed`),
  );
});

test('a statement uses what Intune heard before the loss, even if the sync came after it', async () => {
  const { world, manage, sync } = await createTenant();
  const record = manage('FIN-LT-042');
  await sync();
  await world.settle();
  world.skip(4 * HOUR);
  Object.assign(record, { isEncrypted: false, lastSyncDateTime: '2026-11-02T10:00:00Z' });
  await sync();
  expect(textOf(await lose(world, '2026-11-02', '11:00'))).toContain(
    '60 minutes before the loss, its state was: not encrypted',
  );
});

test('a statement does not say that a key left the drive because Entra stopped listing it', async () => {
  const { world, manage, sync } = await createTenant();
  manage('FIN-LT-042');
  await sync();
  await world.settle();
  const [{ id, name, organization, location }] = await world.devices();
  const key = { key_id: guidOf('listed'), device_id: id, hostname: name, organization, location };
  await transact(world.context, async (tx) => {
    await insertKey(tx, { ...key, source: 'entra', in_entra: 1 } as any, null);
    await tx.db.updateTable('recovery_keys').set({ revealed_at: tx.clock() }).execute();
  });
  await sync();
  expect(await world.context.db.selectFrom('recovery_keys').select('replaced_at').execute()).toEqual([
    { replaced_at: expect.any(Number) },
  ]);
  world.skip(2 * HOUR);
  expect(textOf(await lose(world, '2026-11-02', '10:00'))).toMatch(/was revealed, .* It may still open the drive/);
});

test('a lost device has no self-service, needs approval and is announced when it reports, until it is found', async () => {
  const world = await createWorld({ config: { policy: { keys: { selfService: true, rotateAfterMinutes: null } } } });
  const laptop = await world.device('FIN-LT-042');
  await assignOwner(world.context, SYSTEM, laptop.id, 'owner@example.com');
  const getsKey = async (user: string) => (await reveal(world, user, 'FIN-LT-042')).includes(passwordOf('FIN-LT-042'));
  const notices = () => world.posts().filter((post) => textOf(post).includes('A lost device has reported'));
  await lose(world, '2026-11-02');
  await world.settle();
  expect(await world.ask('owner', 'my key')).not.toContain('FIN-LT-042');
  expect([await getsKey('custodian'), notices().length]).toEqual([false, 0]);
  expect(await world.ask('viewer', 'FIN-LT-042')).toContain('Lost on 2 Nov 2026');
  for (const _ of [1, 2]) {
    await laptop.report();
    await world.pass(10 * MINUTE);
  }
  expect(notices()).toHaveLength(1);
  await world.press('admin', await world.say('admin', 'found FIN-LT-042'), 'Mark as found');
  expect([await getsKey('owner'), await getsKey('custodian')]).toEqual([true, true]);
  expect(await world.ask('viewer', 'history FIN-LT-042')).toMatch(/Found[\s\S]*Marked as lost/);
});

test('the summary puts the worst customer and the worst device first, under the names as they were written', async () => {
  const world = await createWorld({ config: { organizations: { 'ACME GmbH': {} } } });
  const { token } = JSON.parse(
    (await world.cli(['tokens', 'create', '--organization', 'McKinley IT', '--json'])).stdout,
  );
  for (const name of ['A1', 'A2', 'A3'])
    await world.device(name, { organization: 'acme gmbh', bitLocker: name === 'A1' ? SUSPENDED : {} });
  await world.device('Y', { token, bitLocker: UNENCRYPTED });
  await world.device('Z', { token, bitLocker: UNENCRYPTED, device: SERVER });
  expect(await world.ask('viewer', 'compliance')).toMatch(
    /worst first\nMcKinley IT\n0% of 2\nACME GmbH\n66% of 3[\s\S]*Worst devices\nZ[\s\S]*\nY[\s\S]*\nA1/,
  );
  expect(await world.ask('viewer', 'compliance by organization')).toMatch(/McKinley IT[\s\S]*ACME GmbH/);
  expect((await world.devices()).at(-1)?.organization).toBe('mckinley it');
});
