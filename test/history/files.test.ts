// Files through Teams' file consent.
import { expect, test, vi } from 'vitest';
import { isTrustedUploadUrl } from '../../bot/teams/settings.js';
import { sandboxUsers } from '../../sandbox/people.js';
import { KB } from '../../services/model/bytes.js';
import { HOUR } from '../../services/model/time.js';
import { textOf } from '../support/cards.js';
import { guidOf, passwordOf, recoveryProtector, SUSPENDED } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

const offers = (world) =>
  world.sandbox.messages().filter(({ activity }) => activity.attachments?.[0]?.contentType.endsWith('file.consent'));
/** On a slow machine the bot answers first, and offers the file afterwards. */
async function answer(world, user: string, action = 'accept') {
  const messageId = await vi.waitFor(() => offers(world).at(-1).id, 30_000);
  return world.sandbox.consent({ user, messageId, action });
}

async function download(world, user: string) {
  const [sent] = await answer(world, user);
  return (await fetch(sent.activity.attachments[0].contentUrl)).text();
}

async function customers(config = {}) {
  const world = await createWorld({ config });
  for (let n = 0; n < 12; n++)
    await world.device(`C-${n}`, { organization: 'contoso', device: { model: '=HYPERLINK("x")' } });
  await world.device('F-1', { organization: 'fabrikam' });
  return world;
}
const viewerOf = (...organizations: string[]) => ({
  access: { grants: [{ role: 'viewer', users: [sandboxUsers.viewer.objectId], organizations }] },
});

test('Export sends the whole list, in scope, to the personal chat, and is audited', async () => {
  const world = await customers(viewerOf('contoso'));
  const list = await world.say('viewer', 'list devices', 'channel');
  expect(textOf(await world.press('viewer', list, 'Export'))).toContain('only in a personal chat');
  await world.say('viewer', 'hello');
  expect(textOf(await world.press('viewer', list, 'Export'))).toContain('your personal chat');
  expect(offers(world)).toMatchObject([
    { user: 'viewer', activity: { attachments: [{ name: 'devices-2026-11-02.csv' }] } },
  ]);
  const csv = await download(world, 'viewer');
  expect(csv.trim().split('\r\n')).toHaveLength(13);
  expect(csv).toContain(`"'=HYPERLINK(""x"")"`);
  expect(csv).not.toContain('F-1');
  expect(offers(world)).toEqual([]);
  expect(
    (await world.audit()).filter(({ actor_name }) => actor_name.startsWith('Viewer')).map(({ action }) => action),
  ).toEqual(['device.export', 'file.send']);
  for (const [text, heading] of [
    ['audit', 'seq,at'],
    ['all volumes', 'deviceId,'],
    ['devices by model', 'group,count'],
    ['which devices were compliant today', 'deviceId,'],
  ]) {
    await world.press('admin', await world.say('admin', text), 'Export');
    expect([text, await download(world, 'admin')]).toEqual([text, expect.stringContaining(heading!)]);
  }
});

test("Export on a storm's card sends the alerts that the asker may see", async () => {
  const world = await createWorld({ config: viewerOf('contoso') });
  for (let n = 0; n < 12; n++)
    await world.device(`PC-${n}`, { organization: n < 11 ? 'contoso' : 'fabrikam', bitLocker: SUSPENDED });
  await world.settle();
  await world.say('viewer', 'hello');
  await world.press('viewer', world.card('12 open'), 'Export');
  const csv = await download(world, 'viewer');
  expect([csv.trim().split('\r\n').length, /fabrikam/i.test(csv), csv.includes('Contoso')]).toEqual([12, false, true]);
});

test('Export on a list of keys sends their IDs, and no password', async () => {
  const world = await createWorld();
  await world.device('PC1', { bitLocker: { protectors: [recoveryProtector('a'), recoveryProtector('b')] } });
  await world.press('custodian', await world.say('custodian', 'key PC1'), 'Export');
  const csv = await download(world, 'custodian');
  for (const seed of ['a', 'b'])
    expect([csv.includes(guidOf(seed)), csv.includes(passwordOf(seed))]).toEqual([true, false]);
  expect(await world.audit('key.list')).toHaveLength(1);
});

test('the report keeps to the scope, shows reveals only to those who may audit, and holds no password', async () => {
  const world = await customers(viewerOf('fabrikam'));
  await reveal(world, 'custodian', 'F-1');
  await world.say('viewer', 'report');
  const scoped = await download(world, 'viewer');
  expect(scoped).toMatch(/<h1>Fabrikam<\/h1>[\s\S]*may not read the audit log[\s\S]*"F-1"/);
  expect(scoped).not.toMatch(/contoso|"C-1"/i);
  await world.say('admin', 'report');
  const whole = await download(world, 'admin');
  expect(whole).toMatch(new RegExp(`${guidOf('F-1').slice(0, 8)}[\\s\\S]*Not rotated`));
  expect(whole).not.toContain(passwordOf('F-1').slice(0, 13));
  await world.say('admin', 'report for contoso');
  expect(await download(world, 'admin')).not.toMatch(/fabrikam|F-1\b/i);
});

test('a file that is declined, too old, refused by OneDrive or made under other roles is not sent', async () => {
  const world = await customers(viewerOf('contoso', 'fabrikam'));
  await world.say('viewer', 'report');
  world.sandbox.failUpload(507);
  expect(textOf(await answer(world, 'viewer'))).toContain('Your OneDrive is full');
  expect([await answer(world, 'viewer', 'decline'), offers(world)]).toEqual([[], []]);
  await world.say('viewer', 'report');
  await world.restart(viewerOf('contoso'));
  expect(textOf(await answer(world, 'viewer'))).toContain('your roles have changed');
  world.skip(2 * HOUR);
  expect(textOf(await answer(world, 'viewer'))).toContain('more than an hour');
});

test("nothing is uploaded to an address that is not OneDrive's, or for another person", async () => {
  const world = await customers();
  await world.say('admin', 'report');
  const { acceptContext: context } = offers(world)[0].activity.attachments[0].content;
  async function accept(user: string, uploadUrl: string) {
    const uploadInfo = { name: 'a.html', uploadUrl, contentUrl: uploadUrl, uniqueId: 'a', fileType: 'html' };
    const invoke = { type: 'invoke', name: 'fileConsent/invoke', value: { action: 'accept', context, uploadInfo } };
    const headers = { authorization: `Bearer ${world.sandbox.signToken()}`, 'content-type': 'application/json' };
    await fetch(`${world.url}/api/messages`, {
      method: 'POST',
      headers,
      body: JSON.stringify(world.sandbox.activity({ user, conversation: 'personal', ...invoke })),
    });
    return textOf(world.sandbox.messages().at(-1));
  }
  expect(await accept('admin', `${world.url}/upload`)).toContain('not one of OneDrive');
  expect(await accept('viewer', `${world.sandbox.url}/drive/uploads/none`)).toContain('Ask for it again');
  expect(await world.audit('file.send')).toEqual([]);
});

test.each([
  ['https://contoso-my.sharepoint.com/personal/a/_api/v2.0/upload', true],
  ['http://contoso-my.sharepoint.com/a', false],
  ['https://contoso-my.sharepoint.com.example.com/a', false],
  ['https://contoso-my.sharepoint.com:8443/a', false],
  ['https://examplesharepoint.com/a', false],
  ['nonsense', false],
])('outside the sandbox, %s is trusted: %s', (url, trusted) => {
  expect(isTrustedUploadUrl({} as any, url)).toBe(trusted);
});

test("the sandbox's drive refuses what OneDrive refuses", async () => {
  const { createDrive } = await import('../../sandbox/drive.js');
  const { Readable } = await import('node:stream');
  let now = 0;
  const drive = createDrive('', () => now);
  const { uploadUrl } = drive.begin('a.csv');
  const put = (from: number, length: number, more = {}, url = uploadUrl) => {
    const headers = { 'content-range': `bytes ${from}-${from + length - 1}/${400 * KB}`, ...more };
    const request = Object.assign(Readable.from([Buffer.alloc(length)]), { method: 'PUT', headers });
    return drive.handle(request as any, url.split('/').slice(2)).then(
      ({ status }) => status,
      ({ status }) => status,
    );
  };
  const [first, rest] = [320 * KB, 80 * KB];
  expect([
    await put(0, first, { authorization: 'Bearer a' }),
    await put(0, first, { 'content-range': '' }),
    await put(0, KB),
    await put(first, rest),
  ]).toEqual([401, 400, 400, 416]);
  expect([await put(0, first), await put(first, rest), await put(first, rest)]).toEqual([202, 201, 404]);
  const late = drive.begin('b.csv');
  now = HOUR;
  expect(await put(0, first, {}, late.uploadUrl)).toBe(404);
});
