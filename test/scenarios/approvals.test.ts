import { expect, test } from 'vitest';
import { sandboxUsers } from '../../sandbox/people.js';
import { GB } from '../../services/model/bytes.js';
import { MINUTE } from '../../services/model/time.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { passwordOf, SERVER, SUSPENDED } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

const policy = { approvals: { reveal: 'servers', profileDeletion: true, bulk: true } };
const ASKED = /^The approvers have been asked/;

async function requested() {
  const world = await createWorld({ config: { policy } });
  for (const name of ['SQL01', 'SQL02']) await world.device(name, { device: SERVER });
  await world.say('admin', 'help');
  expect(await reveal(world, 'custodian', 'sql01')).toMatch(ASKED);
  await world.settle();
  return { world, card: () => world.card('of SQL01') };
}

async function approve(world, words: string) {
  await world.settle();
  await world.press('admin', world.card(words), 'Approve');
  await world.settle();
  return world.card(words);
}

test('a reveal on a server takes a second person, and is then good for one requester, one key and one use', async () => {
  const { world, card } = await requested();
  await world.device('LAPTOP');
  expect(await reveal(world, 'custodian', 'laptop')).toContain(passwordOf('LAPTOP'));
  expect(await reveal(world, 'custodian', 'sql01')).toMatch(ASKED);
  expect(
    world
      .posts('personal')
      .map(({ user }) => user)
      .sort(),
  ).toEqual(['admin', 'custodian']);
  expect(textOf(card())).toMatch(/APPROVAL NEEDED[\s\S]*Custodian\nReason\nUser is locked out: INC1/);

  expect(textOf(await world.press('custodian', card(), 'Approve'))).toContain('not allowed to approve your own');
  expect(textOf(await world.press('operator', card(), 'Approve'))).toContain('not allowed');
  const approved = await approve(world, 'of SQL01');
  expect(buttonsOf(await world.press('admin', approved, 'Continue'))[0].title).toBe('Ask for approval');
  expect(await reveal(world, 'custodian', 'sql02')).toMatch(ASKED);

  const dialogs = [
    await world.press('custodian', approved, 'Continue'),
    await world.press('custodian', approved, 'Continue'),
  ];
  const answers = await Promise.all(
    dialogs.map((dialog) => world.press('custodian', dialog, 'Reveal', { reason: 'other' })),
  );
  expect(answers.map((answer) => textOf(answer).includes(passwordOf('SQL01'))).sort()).toEqual([false, true]);
  expect((await world.audit('key.reveal')).at(-1)).toMatchObject({
    hostname: 'SQL01',
    actor_name: 'Custodian',
    detail: 'approved by Admin',
  });
});

test('an approval expires, before it is given or after', async () => {
  const { world, card } = await requested();
  const pending = card();
  await world.pass(61 * MINUTE);
  expect(textOf(card())).toMatch(/^EXPIRED/);
  expect(textOf(await world.press('admin', pending, 'Approve'))).toBe('That request is already expired.');

  await reveal(world, 'custodian', 'sql02');
  await approve(world, 'of SQL02');
  world.skip(61 * MINUTE);
  expect(await reveal(world, 'custodian', 'sql02')).toMatch(ASKED);
});

test('a denied request stays denied', async () => {
  const { world, card } = await requested();
  const pending = card();
  await world.press('admin', pending, 'Deny');
  expect(textOf(await world.press('admin', pending, 'Approve'))).toBe('That request is already denied.');
  expect(await reveal(world, 'custodian', 'sql01')).toMatch(ASKED);
});

test.each([
  ['admin', ASKED],
  ['custodian', /not allowed/],
])('the rights of the %s are checked again at use', async (demoted, answer) => {
  const { world } = await requested();
  await approve(world, 'of SQL01');
  await world.restart({ policy, access: { grants: [{ role: 'viewer', users: [sandboxUsers[demoted].objectId] }] } });
  expect(await reveal(world, 'custodian', 'sql01')).toMatch(answer);
});

test('the CLI gets in without an approver, and the channel hears of it', async () => {
  const { world } = await requested();
  expect(
    (await world.cli(['keys', 'reveal', 'sql02', '--reason', 'locked-out', '--note', 'Teams is down'])).stdout,
  ).toContain(passwordOf('SQL02'));
  expect((await world.audit('key.reveal')).at(-1)).toMatchObject({
    origin: 'cli',
    outcome: 'ok',
    reason: 'locked-out: Teams is down',
  });
  world.skip(Date.now() - world.clock());
  await world.settle();
  expect(textOf(world.card('Recovery key revealed'))).toContain('of SQL02');
});

test('re-encryption always takes a second person, unless policy itself asks for it', async () => {
  const world = await createWorld({ config: { policy: { bitLocker: { encryptionMethod: 'XtsAes256' } } } });
  const device = await world.device('PC1');
  await world.settle();
  const fix = await world.press('operator', world.card('PC1'), 'Fix');
  expect(buttonsOf(fix).map(({ title }) => title)).toEqual(['Re-encrypt']);
  const dialog = await world.press('operator', fix, 'Re-encrypt');
  expect(textOf(dialog)).toMatch(
    /1\. Decrypt C:[\s\S]*Encrypt C: with XTS-AES 256[\s\S]*unprotected while[\s\S]*second person/,
  );
  await world.press('operator', dialog, 'Ask for approval');
  expect((await device.report()).step).toBeNull();
  await world.press(
    'operator',
    await world.press('operator', await approve(world, 'Re-encrypt on PC1'), 'Continue'),
    'Start',
  );
  expect((await device.report()).step.step).toBe('decrypt');

  await world.restart({ policy: { bitLocker: { encryptionMethod: 'XtsAes256', reEncrypt: true } } });
  const other = await world.device('PC2');
  await world.press(
    'operator',
    await world.press('operator', await world.say('operator', 'pc2'), 'Fix BitLocker'),
    'Start',
  );
  expect((await other.report()).step.step).toBe('decrypt');
});

test('deleting profiles takes a second person, and the rest of a clean-up does not', async () => {
  const world = await createWorld({ config: { policy } });
  const targets = ['temp-files', 'stale-profiles'].map((target) => ({ target, bytes: GB }));
  const device = await world.device('PC1', { measurements: [{ volumeId: 'system', targets, largestFolders: [] }] });
  const open = async () => world.press('operator', await world.say('operator', 'pc1'), 'Free up space on C:');
  expect(textOf(await world.press('operator', await open(), 'Clean up', { 'stale-profiles': 'true' }))).toMatch(ASKED);
  await approve(world, 'Delete stale user profiles on PC1');
  await world.press('operator', await open(), 'Clean up', { 'stale-profiles': 'true', 'recycle-bin': 'true' });
  expect((await world.job(device.id)).goal).toMatchObject({ targets: ['temp-files', 'stale-profiles'] });
  await world.device('PC2', { measurements: [{ volumeId: 'system', targets, largestFolders: [] }] });
  const plain = await world.press('operator', await world.say('operator', 'pc2'), 'Free up space on C:');
  expect(textOf(await world.press('operator', plain, 'Clean up'))).toMatch(/^Started/);
});

test('a bulk approval covers the devices that it counted, and none that joined later', async () => {
  const world = await createWorld({ config: { policy } });
  for (let n = 0; n < 5; n++) await world.device(`PC${n}`, { bitLocker: SUSPENDED });
  await world.settle();
  await world.press(
    'operator',
    await world.press('operator', world.card('5 devices'), 'Fix all'),
    'Ask for approval of 5 devices',
  );
  const late = await world.device('LATE', { bitLocker: SUSPENDED });
  const dialog = await world.press('operator', await approve(world, 'Fix 5 devices'), 'Continue');
  expect(textOf(await world.press('operator', dialog, 'Fix 5 devices'))).toBe('Queued fixes for 5 devices.');
  expect(await world.job(late.id)).toBeUndefined();
});
