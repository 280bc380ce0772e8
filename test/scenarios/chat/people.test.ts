// What the helpdesk, whoever is on call, an admin and an end user do in chat.
import { expect, test } from 'vitest';
import { sandboxUsers } from '../../../sandbox/people.js';
import { GB } from '../../../services/model/bytes.js';
import { DAY, MINUTE } from '../../../services/model/time.js';
import { buttonOf, buttonsOf, textOf } from '../../support/cards.js';
import { guidOf, SUSPENDED, UNENCRYPTED } from '../../support/reports.js';
import { createWorld } from '../../support/world.js';
import { office } from './office.js';

const titles = (shown) => buttonsOf(shown).map(({ title }) => title);
const onlyIn = (user: keyof typeof sandboxUsers, role: string, organization: string) => ({
  access: { grants: [{ role, users: [sandboxUsers[user].objectId], organizations: [organization] }] },
});

test('near key IDs, names, places and models keep to the scope, and the key card helps to check the caller', async () => {
  const { world } = await office({ config: onlyIn('custodian', 'custodian', 'wingtip toys') });
  expect(await world.ask('admin', 'key 4A7C19E2')).toMatch(
    /User\ninvoices@example.com\nModel\nDell Inc. Precision 3590/,
  );
  expect(await world.ask('admin', 'key 4A7C91E2')).toMatch(/No key has exactly the ID 4A7C91E2[\s\S]*ACC-NB-101/);
  for (const text of [
    'key 4A7C91E2',
    'key 4A7C19',
    'key accnb101',
    'invoices',
    'IT-00417',
    'acc laptops',
    'devices by model',
  ])
    expect([text, await world.ask('custodian', text)]).toEqual([text, expect.not.stringMatching(/ACC-NB|Precision/)]);
  for (const word of ['lyon', 'dell'])
    expect(await world.ask('custodian', `${word} laptops`)).toContain(`did not understand "${word}"`);
});

test('what was understood is offered, and memory is per person and short', async () => {
  const { world } = await office();
  const reply = await world.say('viewer', 'servers in Lyon with a cracked screen');
  expect(textOf(reply)).toContain('I did not understand "cracked screen".');
  expect(textOf(await world.press('viewer', reply, 'Show devices: servers, in Lyon'))).toMatch(
    /2 devices\nServers · in Lyon/,
  );

  expect(await world.ask('viewer', 'unencrypted devices')).toContain('does not require data drives');
  expect(await world.ask('viewer', 'what about Lyon?')).toMatch(/No devices\nIn Lyon · not encrypted/);

  await world.say('admin', 'db01');
  expect(await world.ask('custodian', 'and its key?')).toContain('Which key?');
  expect(await world.ask('admin', 'and its key?')).toContain('DB01');
  world.skip(6 * MINUTE);
  expect(await world.ask('admin', 'fix it')).toContain('Which device do you mean?');
  expect(await world.ask('viewer', 'art-nb-410')).toMatch(/^1 OPEN ALERT\nART-NB-410\n.*\nWarning: C: has 12 GB free/);
});

test('namesakes are told apart by place, a choice goes on with the order, and no order is guessed', async () => {
  const world = await createWorld();
  const low = { volume: { free: GB } };
  await world.device('SERVER01', { organization: 'contoso', ...low });
  const { id } = await world.device('SERVER01', { organization: 'fabrikam', device: { serialNumber: 'F1' }, ...low });
  await world.device('ONLY-ONE', low);
  const snoozed = () => world.context.db.selectFrom('alerts').selectAll().where('snoozed_until', '>', 0).execute();
  expect(await world.ask('custodian', 'key SERVER01 in Fabrikam')).toMatch(/^RECOVERY KEY\nSERVER01 C:\nFabrikam/);

  for (const text of [
    'snooze only-on',
    'should I snooze only-one',
    'snooze only-one for ever',
    'snooze only-one for 9 years',
    'snooze all',
    'snooze who is using only-one',
  ])
    await world.say('operator', text);
  const choices = await world.say('operator', 'snooze server01 for 2 days');
  expect(textOf(choices)).toMatch(/in Fabrikam/);
  expect(await snoozed()).toEqual([]);
  const action = buttonsOf(choices).find(({ data }) => data.id === id);
  await world.sandbox.act({ user: 'operator', conversation: 'personal', messageId: choices.id, action });
  expect(await snoozed()).toMatchObject([{ device_id: id, snoozed_until: world.clock() + 2 * DAY }]);
  await world.say('operator', 'unsnooze it');
  expect(await snoozed()).toEqual([]);
});

test('an alert is taken, handed to a colleague who may work on it, and given a note', async () => {
  const world = await createWorld();
  await world.device('PC1', { bitLocker: SUSPENDED, device: { user: 'viewer@example.com' } });
  await world.settle();
  expect(await world.ask('admin', "@Drivewarden @Viewer's laptop", 'channel')).toContain('PC1');
  await world.press('admin', world.card('PC1: '), 'Take it');
  expect(await world.ask('admin', 'my alerts')).toMatch(/1 open alert[\s\S]*With Admin/);
  expect(await world.ask('admin', 'hand PC1 to @Viewer', 'channel')).toContain(
    'has no role that could work on this alert',
  );
  expect(await world.ask('admin', 'hand PC1 to nobody@example.com')).toContain('I do not know that colleague');
  await world.say('operator', 'help');
  await world.say('admin', 'hand PC1 to @Operator', 'channel');
  await world.say('operator', 'note PC1: Waiting for the BIOS update, see INC7');
  await world.settle();
  expect(textOf(world.card('PC1: '))).toMatch(
    /Note from Operator: Waiting for the BIOS update, see INC7\nWith Operator/,
  );
  expect(textOf(world.posts('personal'))).toContain('Admin handed you an alert');
  expect(await world.ask('admin', 'audit pc1')).toMatch(/Admin took an alert on PC1\.\nMon 2 Nov, 09:00 UTC/);
});

test('"Fix all" queues the listed devices that are in scope, and none that joined since', async () => {
  const world = await createWorld({ config: onlyIn('operator', 'operator', 'contoso') });
  const { id } = await world.device('PC1', { organization: 'contoso', bitLocker: UNENCRYPTED });
  await world.device('PC2', { organization: 'contoso', bitLocker: SUSPENDED });
  await world.device('PC3', { organization: 'fabrikam', bitLocker: UNENCRYPTED });
  const dialog = await world.press('operator', await world.say('admin', 'unencrypted devices', 'channel'), 'Fix all');
  await world.device('PC4', { organization: 'contoso', bitLocker: UNENCRYPTED });
  await world.press('operator', dialog, 'Fix 1 device');
  expect(await world.context.db.selectFrom('jobs').select('device_id').execute()).toEqual([{ device_id: id }]);
  expect(await world.ask('viewer', 'jobs')).toMatch(/1 job\nPC1/);
  expect(titles(await world.say('viewer', 'unencrypted devices'))).not.toContain('Fix all');
});

test.each([
  ['low disk space', { volume: { size: 256 * GB, free: 3 * GB } }],
  ['critical alerts', { bitLocker: SUSPENDED }],
])('"Fix all" on "%s" waits for its approval, which covers only what it counted', async (question, ailing) => {
  const world = await createWorld({ config: { policy: { approvals: { bulk: true } } } });
  await world.say('admin', 'help');
  await world.device('HEALTHY');
  const ids = [(await world.device('PC1', ailing)).id, (await world.device('PC2', ailing)).id];
  const jobs = () => world.context.db.selectFrom('jobs').select('device_id').orderBy('device_id').execute();
  const dialog = await world.press('operator', await world.say('operator', question), 'Fix all');
  await world.press('operator', dialog, 'Ask for approval of 2 devices');
  await world.settle();
  expect(await jobs()).toEqual([]);

  await world.device('LATE', ailing);
  await world.press('admin', world.card('has to decide'), 'Approve');
  await world.settle();
  await world.press('operator', await world.press('operator', world.card('Approved by'), 'Continue'), 'Fix 2 devices');
  expect(await jobs()).toEqual(ids.sort().map((id) => ({ device_id: id })));
});

test('a namesake can be chosen in words, and "it" never means the device before one that was not found', async () => {
  const world = await createWorld();
  await world.device('SERVER01', { location: 'paris' });
  await world.device('SERVER01', { location: 'oslo', device: { serialNumber: 'OTHER' } });
  await world.say('admin', 'policy server01');
  expect(await world.ask('admin', 'the one in Paris')).toMatch(/Policy of SERVER01\nParis/);
  await world.say('admin', 'NOPE99');
  expect(await world.ask('admin', 'fix it')).toContain('Which device do you mean?');
});

test('retire waits for the confirmation of the admin who asked', async () => {
  const world = await createWorld();
  await world.device('PC1');
  const question = await world.say('admin', 'retire PC1?', 'channel');
  expect(textOf(question)).toContain('Its keys are kept');
  expect(textOf(await world.press('operator', question, 'Retire'))).toContain('not allowed');
  expect(await world.devices()).toMatchObject([{ retired_at: null }]);
  expect(textOf(await world.press('admin', question, 'Retire'))).toContain('PC1 is retired');
  expect(await world.ask('viewer', 'retired devices')).toContain('PC1');
});

test('an exemption needs a reason and an end, holds across reports, and can be ended or run out', async () => {
  const world = await createWorld();
  const device = await world.device('KIOSK', { bitLocker: UNENCRYPTED });
  const exempt = async (inputs) =>
    textOf(
      await world.press(
        'admin',
        await world.press('admin', await world.say('admin', 'kiosk'), 'Exempt from policy'),
        'Exempt',
        inputs,
      ),
    );
  expect(await exempt({ until: '2026-11-04' })).toContain('needs a reason');
  expect(await exempt({ reason: 'No data', until: '2026-11-01' })).toContain('needs a last day');
  await exempt({ reason: 'No data', until: '2026-11-04' });
  expect(await world.ask('viewer', 'alerts')).toContain('No open alerts');
  expect((await device.report()).verdict).toBe('exempt');
  expect(await world.ask('viewer', 'policy kiosk')).toContain('Exempt until 4 Nov 2026: No data');

  const question = await world.press('admin', await world.say('admin', 'kiosk'), 'End the exemption');
  await world.press('admin', question, 'End the exemption');
  expect((await device.report()).verdict).toBe('non-compliant');
  await exempt({ reason: 'No data', until: '2026-11-04' });
  world.skip(3 * DAY);
  expect((await device.report()).verdict).toBe('non-compliant');
});

test('someone without a role gets the helpdesk, and everyone sees only what they may do', async () => {
  const world = await createWorld({
    config: { helpdesk: { contact: 'Call 4357' }, policy: { keys: { selfService: true } } },
  });
  await world.device('PC1', { bitLocker: SUSPENDED });
  for (const text of ["I'm locked out", guidOf('PC1').slice(0, 8), 'help, my laptop wants some kind of key']) {
    const answer = await world.ask('stranger', text);
    expect([text, answer]).toEqual([text, expect.stringContaining('Helpdesk: Call 4357')]);
  }
  expect(await world.audit('device.find')).toContainEqual(expect.objectContaining({ outcome: 'refused' }));
  expect(await world.ask('viewer', 'help')).not.toMatch(/retire|snooze|audit/);
  expect(await world.ask('viewer', 'help', 'channel')).toMatch(/retire/);
  expect(titles(await world.say('viewer', 'pc1'))).toEqual(['Recovery keys']);
  expect(titles(await world.say('viewer', 'key pc1'))).toEqual([]);

  await world.press('admin', await world.say('admin', 'assign pc1 to owner@example.com'), 'Assign');
  expect(buttonOf(await world.say('owner', 'my key'), 'Reveal key')).toBeDefined();
});
