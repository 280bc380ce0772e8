import { expect, test } from 'vitest';
import { GB } from '../../services/model/bytes.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { falling, guidOf, passwordOf, SERVER, SUSPENDED } from '../support/reports.js';
import { createWorld } from '../support/world.js';

async function office() {
  const world = await createWorld();
  const berlin = { organization: 'contoso', location: 'berlin' };
  await world.device('FIN-LT-042', { ...berlin, device: { serialNumber: 'PF3 TEST1', user: 'Viewer@example.com' } });
  await world.device('HR-LT-007', { ...berlin, bitLocker: SUSPENDED });
  await world.device('NY-LT-001', { organization: 'contoso', location: 'new york', bitLocker: SUSPENDED });
  await world.device('SQL01.corp.example.com', {
    ...berlin,
    device: SERVER,
    volume: { free: 80 * GB, samples: falling(world.clock(), 80 * GB, 20 * GB) },
  });
  return world;
}

test('questions about a device get its card', async () => {
  const world = await office();
  expect(await world.ask('viewer', '@Drivewarden is fin-lt-042 encrypted?', 'channel')).toMatch(
    /^COMPLIANT\nFIN-LT-042[\s\S]*Encrypted \(XTS-AES 128\), with TPM and recovery key/,
  );
  expect(await world.ask('viewer', 'how much space does SQL01 have left')).toMatch(
    /80 GB free of 500 GB \(16%\)\nFull in about 4 days/,
  );
  for (const text of [
    'fin-lt-042.example.com',
    'serial pf3 test1',
    'viewer@example.com',
    'my laptop',
    'forecast FIN-LT-042',
  ]) {
    expect([text, (await world.say('viewer', text)).activity.summary]).toEqual([text, 'FIN-LT-042: Compliant']);
  }
});

test('questions about the fleet are narrowed by place, kind and time', async () => {
  const world = await office();
  const names = async (text) => (await world.ask('viewer', text)).match(/^\w+(-LT-\d+|01)/gm);
  expect(await names('who is not compliant')).toEqual(['HR-LT-007', 'NY-LT-001']);
  expect(await names('who is not compliant in Berlin')).toEqual(['HR-LT-007']);
  expect(await names('non-compliant devices New York')).toEqual(['NY-LT-001']);
  expect(await names('which servers will fill up this week')).toEqual(['SQL01']);
  expect(await names('which laptops will fill up this week')).toBeNull();
  expect(await names('what will be full tomorrow')).toBeNull();
  expect(await names('alerts in berlin')).toEqual(['HR-LT-007', 'SQL01']);
  expect(await world.ask('viewer', 'who is not compliant in Berlni')).toContain('I read "berlni" as "berlin"');
  expect(await world.ask('viewer', 'who is not compliant in Atlantis')).toContain('did not understand "atlantis"');
});

test('a typo or a shared name gets choices, and an action on either is refused', async () => {
  const world = await office();
  const typo = await world.say('admin', 'is fin-lt-024 encrypted');
  expect(textOf(typo)).toMatch(/Did you mean one of these\?\nFIN-LT-042/);
  expect(textOf(await world.press('admin', typo, 'Choose'))).toMatch(/^COMPLIANT\nFIN-LT-042/);
  expect(await world.ask('admin', 'lt-00')).toMatch(/HR-LT-007[\s\S]*NY-LT-001/);
  expect(await world.ask('admin', 'zzzzz')).toContain('I did not understand "zzzzz"');
  expect(await world.ask('admin', 'retire fin-lt-024')).toMatch(/Did you mean one of these\?\nFIN-LT-042/);

  const twin = await world.device('FIN-LT-042');
  expect(buttonsOf(await world.say('admin', 'fin-lt-042')).map(({ title }) => title)).toEqual(['Choose', 'Choose']);
  expect(await world.ask('admin', 'retire fin-lt-042')).toContain('Which device do you mean?');
  expect((await world.devices()).filter(({ retired_at }) => retired_at)).toEqual([]);
  expect(textOf(await world.confirm('admin', `retire ${twin.id}`))).toContain('is retired');
});

test('a long list is paged', async () => {
  const world = await createWorld();
  const token = await world.enrollmentToken();
  for (let n = 10; n < 33; n++) await world.enroll(`PC${n}`, { token });
  const first = await world.say('viewer', 'list all devices');
  const second = await world.press('viewer', first, 'Next');
  const last = await world.press('viewer', second, 'Next');
  expect(
    [first, second, last].map((page) => [textOf(page).match(/PC\d+/)?.[0], textOf(page).split('\n').at(-1)]),
  ).toEqual([
    ['PC10', '1 to 10 of 23'],
    ['PC20', '11 to 20 of 23'],
    ['PC30', '21 to 23 of 23'],
  ]);
  expect(buttonsOf(last).map(({ title }) => title)).not.toContain('Next');
});

test('the search extension gives a card to share, without buttons or key IDs', async () => {
  const world = await office();
  const { composeExtension }: any = await world.sandbox.search({ user: 'viewer', query: 'fin-l' });
  expect(composeExtension.attachments.map(({ preview }) => preview.content)).toMatchObject([
    { title: 'FIN-LT-042', text: 'Compliant' },
  ]);
  expect(textOf(composeExtension.attachments)).toContain('250 GB free');
  expect(textOf(composeExtension.attachments)).not.toContain(guidOf('FIN-LT-042').slice(0, 8));
  expect(buttonsOf(composeExtension.attachments)).toEqual([]);
  expect(await world.sandbox.search({ user: 'stranger', query: 'fin-l' })).toEqual({
    composeExtension: { type: 'message', text: expect.stringContaining('not allowed') },
  });
});

test("an old client's fallback button does the same as the button", async () => {
  const world = await office();
  await world.settle();
  const card = world.card('HR-LT-007');
  const { fallback } = buttonsOf(card).find(({ title }) => title === 'Acknowledge');
  await world.sandbox.act({ user: 'operator', conversation: 'channel', messageId: card.id, action: fallback });
  await world.settle();
  expect(textOf(world.card('HR-LT-007'))).toContain('Acknowledged by Operator');
});

test('a pasted recovery password is not repeated', async () => {
  const world = await createWorld();
  const reply = await world.say('admin', `audit ${passwordOf('x')}`);
  expect(textOf(reply)).toContain('delete yours');
  expect(JSON.stringify(reply)).not.toContain(passwordOf('x').slice(0, 13));
});
