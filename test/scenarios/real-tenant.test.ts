// Where a real tenant behaves otherwise than one might assume.
import { expect, test } from 'vitest';
import { sandboxUsers } from '../../sandbox/people.js';
import { HOUR, MINUTE } from '../../services/model/time.js';
import { claiming, createTenant } from '../intune/tenant.js';
import { nodesOf, textOf } from '../support/cards.js';
import { guidOf, passwordOf, SUSPENDED, UNENCRYPTED } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

const { operator, owner, stranger } = sandboxUsers;
const toldInPerson = (world, user: string) => world.posts('personal').filter((post) => post.user === user);

test('from the welcome card to a test alert and the first device', async () => {
  const world = await createWorld({ subscribed: false, brandNew: true });
  await world.sandbox.install('channel', 'admin');
  const [welcome] = world.sandbox.messages();
  const refusal = await world.press('viewer', welcome, 'Send alerts here');
  expect(refusal).toMatchObject({
    statusCode: 200,
    type: 'application/vnd.microsoft.activity.message',
    value: expect.stringContaining('not allowed'),
  });
  expect(textOf(await world.press('admin', welcome, 'Send alerts here'))).toMatch(/^This channel now gets all alerts/);
  expect(await world.ask('admin', 'status')).toContain('Sandbox / channel');

  await world.say('admin', 'test alert', 'channel');
  await world.settle();
  const sample = world.card('TEST ALERT');
  expect(nodesOf(sample).map(({ type }) => type)).toContain('Chart.Line');
  const answers = [
    await world.press('viewer', sample, 'Try a button'),
    await world.press('viewer', await world.press('viewer', sample, 'Try a dialog'), /Finish/),
  ];
  expect(answers.map(textOf)).toEqual([expect.stringMatching(/^That works/), expect.stringMatching(/^That works/)]);

  for (const name of ['PC1', 'PC2']) await world.device(name).then(() => world.restart());
  await world.settle();
  expect(textOf(world.card('The first device has reported'))).toContain('PC1');
  await world.say('admin', 'subscribe location paris', 'channel');
  expect(textOf(await world.press('admin', welcome, 'Send alerts here'))).toContain('subscribed already');
});

test('a channel that was subscribed under its ID gets its name when it is next spoken in', async () => {
  const world = await createWorld();
  await world.context.store.write((db) =>
    db
      .updateTable('channels')
      .set((eb) => ({ name: eb.ref('id') }))
      .execute(),
  );
  await world.say('viewer', 'help', 'channel');
  expect(await world.ask('admin', 'status')).toContain('Sandbox / channel');
});

test('a deleted channel is unsubscribed, and the admins are told', async () => {
  const world = await createWorld();
  await world.say('admin', 'help');
  await world.sandbox.deleteChannel('channel');
  await world.settle();
  expect(textOf(toldInPerson(world, 'admin'))).toContain('Sandbox / channel no longer gets alerts');
  expect(await world.ask('admin', 'status')).toContain('No channel is subscribed');
});

test.each(['status', 'the CLI'])('a channel that vanished without a word is removed from %s', async (where) => {
  const world = await createWorld();
  await world.sandbox.deleteChannel('channel', true);
  await world.device('PC1', { bitLocker: SUSPENDED });
  await world.settle();
  const answer =
    where === 'status'
      ? textOf(await world.press('admin', await world.say('admin', 'status'), 'Unsubscribe channel 1'))
      : (await world.cli(['channels', 'remove', 'sandbox / channel'])).stdout;
  expect(answer).toContain('Sandbox / channel gets no more alerts');
  expect(await world.ask('admin', 'status')).toContain('No channel is subscribed');
});

test('approvers and those on call who never opened the bot are reached in person, where Teams allows it', async () => {
  const outsider = {
    objectId: guidOf('outsider').toLowerCase(),
    name: 'Outsider',
    email: 'outsider@example.com',
    guest: false,
    outsideTeams: true,
  };
  const onCall = [operator, outsider].map(({ objectId, name }) => ({ id: objectId, name }));
  const world = await createWorld({
    users: { outsider },
    config: { policy: { alerts: { onCall }, approvals: { reveal: 'always' } } },
  });
  for (let n = 0; n < 6; n++) await world.device(`PC${n}`, { bitLocker: SUSPENDED });
  await reveal(world, 'custodian', 'pc1');
  await world.settle();
  expect(textOf(await world.press('admin', toldInPerson(world, 'admin')[0], 'Approve'))).toBe('Approved.');
  for (const time of [HOUR / 2, 2 * MINUTE, 2 * MINUTE]) await world.pass(time);
  expect(textOf(toldInPerson(world, 'admin'))).toContain('APPROVED');
  const pages = toldInPerson(world, 'operator');
  expect([pages.length, textOf(pages).includes('More may follow'), toldInPerson(world, 'outsider')]).toEqual([
    3,
    true,
    [],
  ]);
  expect(textOf(await world.press('operator', pages[0], 'Acknowledge'))).toMatch(/^Acknowledged/);
  expect(await world.ask('admin', 'status')).toContain('Delivery is healthy');
});

test.each([
  ['Member', /Stranger: operator/],
  ['Guest', /Stranger: no role[\s\S]*You count as a guest/],
  [null, /could not be checked/],
])('when the roster fails, Graph says whether someone with a group role is a %s', async (userType, said) => {
  const group = guidOf('group').toLowerCase();
  const { world, cloud } = await createTenant({ access: { grants: [{ role: 'operator', groups: [group] }] } });
  cloud.members[stranger.objectId] = [group];
  cloud.users[stranger.objectId] = { userType, userPrincipalName: stranger.email };
  if (userType) cloud.permissions.push('User.Read.All');
  world.sandbox.fail({ reads: true, status: 403, times: 1 });
  expect(await world.ask('stranger', 'whoami')).toMatch(said);
});

test.each([false, true])('a Cloud PC raises no alert and does not count (with an agent: %s)', async (withAgent) => {
  const { world, manage, sync, stored } = await createTenant();
  manage('CPC-1', { isEncrypted: false, model: 'Cloud PC Enterprise 2vCPU/8GB/128GB' });
  manage('LT-1', { isEncrypted: false });
  await sync();
  if (withAgent) await world.device('CPC-1', { device: claiming('CPC-1'), bitLocker: UNENCRYPTED });
  await world.settle();
  expect([
    (await stored('CPC-1')).verdict,
    textOf(world.posts()).includes('CPC-1'),
    textOf(world.posts()).includes('LT-1'),
  ]).toEqual(['exempt', false, true]);
  expect(await world.ask('viewer', 'device CPC-1')).toContain('Windows 365 encrypts');
});

test("whoever enrolled a device is not given its key; Intune's primary user is", async () => {
  const { world, cloud, manage, backUp, sync } = await createTenant({ policy: { keys: { selfService: true } } });
  const record = manage('LT-1', { userPrincipalName: owner.email, primaryUsers: [stranger.objectId] });
  backUp('LT-1');
  await sync();
  expect(await reveal(world, 'owner', 'lt-1')).toContain('does not name you as the primary user');
  record.primaryUsers = [owner.objectId];
  cloud.fail({ on: /users$/, status: 503, times: 1 });
  expect(await reveal(world, 'owner', 'lt-1')).toContain('could not confirm');
  expect(await reveal(world, 'owner', 'lt-1')).toContain(passwordOf('LT-1'));
});

test('a revealed key that only Entra holds is rotated through Intune, or the dialog and the admins say why not', async () => {
  const { world, cloud, manage, backUp, sync } = await createTenant();
  const record = manage('LT-1');
  backUp('LT-1');
  await sync();
  expect(await reveal(world, 'custodian', 'lt-1')).toContain('Intune will be asked');
  await world.pass(2 * HOUR);
  expect(textOf(world.card('could not be rotated'))).toContain('DeviceManagementManagedDevices.ReadWrite.All');
  expect(await reveal(world, 'custodian', 'lt-1')).toContain('not permitted to rotate keys through Intune');

  cloud.permissions.push('DeviceManagementManagedDevices.ReadWrite.All');
  cloud.fail({ on: /rotateBitLockerKeys/, status: 503, times: 1 });
  for (const _ of [1, 2, 3]) await world.pass(2 * HOUR);
  expect(cloud.rotations).toEqual([record.id]);
  expect(await world.ask('viewer', 'compliance')).toMatch(/still in use\n1/);
  cloud.keys = [];
  backUp('LT-1', 'next');
  await sync();
  expect(await world.ask('viewer', 'compliance')).not.toContain('still in use');
});
