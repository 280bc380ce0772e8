import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { transact } from '../../services/store/context.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { guidOf, passwordOf, recoveryProtector, SUSPENDED, tpmProtector } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

const holding = (...protectors) => ({ bitLocker: { protectors: [tpmProtector('PC1'), ...protectors] } });

test('a key is found by its ID in any spelling, and by device, serial number and user', async () => {
  const world = await createWorld();
  await world.device('PC1', { device: { serialNumber: 'PF3TEST1', user: 'owner@example.com' } });
  await world.device('PC2');
  const id = guidOf('PC1');
  for (const term of [
    id.slice(0, 8),
    id.slice(0, 8).toLowerCase(),
    `{${id.slice(0, 8)}`,
    `{${id}}`,
    'pc1',
    'pf3test1',
    'OWNER@example.com',
  ]) {
    expect([term, (await world.say('custodian', `key ${term}`)).activity.summary]).toEqual([
      term,
      `Recovery key ${id.slice(0, 8)} of PC1 C:`,
    ]);
  }
  expect(await world.ask('custodian', 'key 00000000')).toContain('No key matches');
});

test('earlier keys, and those of a retired and reinstalled device, stay and can be revealed', async () => {
  const world = await createWorld();
  const old = await world.device('PC1');
  world.skip(DAY);
  await old.report(holding(recoveryProtector('second')));
  await world.confirm('admin', 'retire pc1');
  world.skip(DAY);
  await world.device('PC1', holding(recoveryProtector('reinstalled')));

  const card = await world.say('custodian', 'key pc1');
  expect(textOf(card)).toMatch(
    new RegExp(
      `3 keys match[^]*${guidOf('reinstalled')}\nCurrent key[^]*${guidOf('second')}[^]*${guidOf('PC1')}\nEarlier key, replaced 3 Nov 2026 · stored 2 Nov 2026`,
    ),
  );
  expect(await reveal(world, 'custodian', guidOf('PC1'))).toContain(passwordOf('PC1'));
});

test('another password under a known ID is kept beside the first, and flagged', async () => {
  const world = await createWorld();
  const device = await world.device('PC1');
  await device.report(holding(recoveryProtector('PC1', passwordOf('other'))));
  await device.report();
  expect((await world.keys(device.id)).map(({ password }) => password).sort()).toEqual(
    [passwordOf('PC1'), passwordOf('other')].sort(),
  );
  expect((await world.ask('custodian', 'key pc1')).match(/Another password is stored under this ID/g)).toHaveLength(2);
  await world.settle();
  expect(textOf(world.posts())).toContain('Two passwords under one key ID');
});

test('a password is asked for again when it is due to be verified, or no longer opens', async () => {
  const world = await createWorld({ config: { digest: { schedule: null } } });
  const device = await world.device('PC1');
  const withheld = holding(recoveryProtector('PC1', ''));
  expect((await device.report(withheld)).escrowed).toEqual([guidOf('PC1')]);
  world.skip(31 * DAY);
  expect(await device.report(withheld)).toMatchObject({ escrowed: [], verdict: 'compliant' });
  expect((await device.report()).escrowed).toEqual([guidOf('PC1')]);

  await world.settle();
  await transact(world.context, ({ db }) =>
    db.updateTable('recovery_keys').set({ sealed: sql`'AAAA' || sealed` }).execute(),
  );
  await world.pass(DAY);
  expect(textOf(world.card('Stored keys do not open'))).toContain('1 key checked; 1 did not open');
  expect(await device.report(withheld)).toMatchObject({ escrowed: [], verdict: 'non-compliant' });
  expect(await device.report()).toMatchObject({ escrowed: [guidOf('PC1')], verdict: 'compliant' });
});

test('a sealed password does not open under another device', async () => {
  const world = await createWorld();
  const [victim, thief] = [await world.device('PC1'), await world.enroll('PC2')];
  await transact(world.context, ({ db }) =>
    db.updateTable('recovery_keys').set({ device_id: thief.id }).where('device_id', '=', victim.id).execute(),
  );
  expect(await reveal(world, 'custodian', 'pc2')).toMatch(/^This stored key does not open/);
  expect(await world.audit('key.reveal')).toMatchObject([{ outcome: 'failed' }]);
});

test('policy can demand a ticket, and the dialog asks again until it has one', async () => {
  const world = await createWorld({ config: { policy: { keys: { ticketPattern: 'INC\\d{4}' } } } });
  await world.device('PC1');
  const dialog = await world.press('custodian', await world.say('custodian', 'key pc1'), 'Reveal key');
  const noTicket = await world.press('custodian', dialog, 'Reveal', { reason: 'other', note: 'urgent' });
  expect(textOf(noTicket)).toContain('The note must name a ticket');
  const noReason = await world.press('custodian', noTicket, 'Reveal', { reason: 'toString', note: 'INC1234' });
  expect(textOf(noReason)).toContain('Choose a reason');
  expect(
    textOf(await world.press('custodian', noReason, 'Reveal', { reason: 'other', note: 'see inc1234' })),
  ).toContain(passwordOf('PC1'));
  expect((await world.audit('key.reveal')).map(({ outcome }) => outcome)).toEqual(['refused', 'refused', 'ok']);
});

test('past the hourly limit a reveal is refused and the admins are told, even when requests race', async () => {
  const world = await createWorld({ config: { access: { revealsPerHour: 2 } } });
  await world.device('PC1');
  await world.say('admin', 'help');
  const card = await world.say('custodian', 'key pc1');
  const dialogs = await Promise.all([1, 2, 3, 4].map(() => world.press('custodian', card, 'Reveal key')));
  const answers = await Promise.all(
    dialogs.map((dialog) => world.press('custodian', dialog, 'Reveal', { reason: 'other' })),
  );
  expect(answers.map((answer) => textOf(answer).includes(passwordOf('PC1'))).sort()).toEqual([
    false,
    false,
    true,
    true,
  ]);
  await world.settle();
  expect(textOf(world.card('Reveal limit reached'))).toContain('Custodian asked for more than 2');
  expect(world.card('Reveal limit reached', 'personal').user).toBe('admin');
  expect(await reveal(world, 'admin', 'pc1')).toContain(passwordOf('PC1'));
  world.skip(HOUR);
  expect(await reveal(world, 'custodian', 'pc1')).toContain(passwordOf('PC1'));
});

test("the channel and the device's owner are told of a reveal, where policy says so", async () => {
  const world = await createWorld({ config: { policy: { keys: { tellChannel: true, tellOwner: true } } } });
  await world.device('PC1');
  await world.confirm('admin', 'assign pc1 to Owner@example.com');
  await world.say('owner', 'help');
  await reveal(world, 'custodian', 'pc1');
  await world.settle();
  const told = `Custodian saw key ${guidOf('PC1').slice(0, 8)} of PC1.`;
  expect([world.card(told).conversation, world.card(told, 'personal').user]).toEqual(['channel', 'owner']);
});

test('after its grace period a revealed key is replaced: add, escrow, back up, then remove', async () => {
  const world = await createWorld({ config: { policy: { bitLocker: { backUpTo: ['entra'] } } } });
  const device = await world.device('PC1', { device: { joined: { entra: true } } });
  await reveal(world, 'custodian', 'pc1');
  await world.pass(59 * MINUTE);
  expect((await world.post('check-in', device.token, {})).body.reportNow).toBe(false);
  expect(await world.ask('viewer', 'compliance')).toContain('Keys that were revealed and are still in use\n1');
  await world.pass(2 * MINUTE);
  expect((await world.post('check-in', device.token, {})).body.reportNow).toBe(true);

  const done = ({ id }) => ({ stepResult: { id, outcome: 'done' } });
  const { step: add } = await device.report();
  const unsent = await device.report({
    ...done(add),
    ...holding(recoveryProtector('PC1'), recoveryProtector('new', '')),
  });
  expect([add.step, unsent.step]).toEqual(['add-recovery-password', null]);
  const both = holding(recoveryProtector('PC1'), recoveryProtector('new'));
  const { step: backUp } = await device.report(both);
  expect(backUp).toMatchObject({ step: 'back-up-key', to: 'entra', protectorId: guidOf('new') });
  const { step: remove } = await device.report({ ...done(backUp), ...both });
  expect(remove).toMatchObject({ step: 'remove-protector', protectorId: guidOf('PC1'), guard: guidOf('new') });
  await device.report({ ...done(remove), ...holding(recoveryProtector('new')) });

  await world.pass(2 * DAY);
  expect(await world.audit('job.start')).toHaveLength(1);
  expect(await world.ask('viewer', 'compliance')).not.toContain('not yet rotated');
  expect(await world.keys(device.id)).toHaveLength(2);
});

test("self-service is off by default; on, it gives an assigned owner their own keys in a personal chat, and an agent's claim nothing", async () => {
  const world = await createWorld();
  await world.device('PC1');
  await world.device('CLAIMED', { device: { user: 'owner@example.com' } });
  await world.confirm('admin', 'assign pc1 to owner@example.com');
  expect(await world.ask('owner', 'my laptop')).toContain('Your helpdesk can');

  await world.restart({ policy: { keys: { selfService: true } } });
  const card = await world.say('owner', 'my laptop');
  expect(card.activity.summary).toBe('PC1: Compliant');
  expect(await reveal(world, 'owner', 'pc1')).toContain(passwordOf('PC1'));
  expect(await world.ask('owner', 'my recovery key')).toContain(guidOf('PC1'));
  expect(await world.ask('owner', `key ${guidOf('CLAIMED')}`)).toContain('No key matches');
  expect(await world.ask('owner', 'claimed')).toContain('did not understand "claimed"');
  expect(
    textOf(await world.press('owner', await world.say('custodian', 'key claimed', 'channel'), 'Reveal key')),
  ).toContain('not allowed');
  expect(
    textOf(await world.press('owner', await world.say('custodian', 'key pc1', 'channel'), 'Reveal key')),
  ).toContain('not allowed');
  expect(
    textOf(await world.press('owner', await world.say('admin', 'pc1', 'channel'), 'Rotate the recovery key')),
  ).toContain('not allowed');
  expect(await world.ask('owner', 'compliance')).toContain('not allowed');
});

test('while the audit log cannot be written, no key is shown and no job is queued', async () => {
  const world = await createWorld();
  const device = await world.device('PC1', { bitLocker: SUSPENDED });
  await world.settle();
  const dialogs = [
    await world.press('admin', await world.say('admin', 'key pc1'), 'Reveal key'),
    await world.press('admin', world.card('PC1'), 'Fix'),
  ];
  // The next entry's number is taken, so that reading the log works and only the write fails.
  const last = (await world.audit()).at(-1)!;
  await transact(world.context, ({ db }) =>
    db
      .insertInto('audit')
      .values({ ...last, seq: last.seq + 1 })
      .execute(),
  );
  for (const dialog of dialogs) {
    const answer = await world.press('admin', dialog, buttonsOf(dialog)[0].title, { reason: 'other' });
    expect(textOf(answer)).toMatch(/^Something went wrong, and nothing was done/);
  }
  expect(await world.job(device.id)).toBeUndefined();
  expect(await world.cli(['keys', 'reveal', 'pc1', '--reason', 'other'])).toMatchObject({ code: 1, stdout: '' });
});
