import { expect, test } from 'vitest';
import { GB } from '../../services/model/bytes.js';
import { MINUTE } from '../../services/model/time.js';
import { buttonsOf, nodesOf, textOf } from '../support/cards.js';
import { falling, guidOf, passwordOf, SERVER, SUSPENDED } from '../support/reports.js';
import { createWorld } from '../support/world.js';

test('a suspended laptop gets one card, which follows the fix to its end', async () => {
  const world = await createWorld();
  const laptop = await world.device('HR-LT-007', { bitLocker: SUSPENDED });
  await world.settle();
  const { id } = world.card('HR-LT-007: BitLocker is suspended');

  const dialog = await world.press('operator', world.card('HR-LT-007'), 'Fix');
  expect(textOf(dialog)).toContain('1. Resume protection of C:\nNo restart.');
  await world.press('operator', dialog, 'Start');
  expect((await world.post('check-in', laptop.token, {})).body).toEqual({ reportNow: true, hold: true });

  const { step } = await laptop.report();
  expect(step).toMatchObject({ step: 'resume-protection', volumeId: 'system', guard: guidOf('HR-LT-007') });
  await world.settle();
  expect(textOf(world.card('HR-LT-007'))).toMatch(/In progress\n▸ Now: Resume protection of C:/);

  expect(await laptop.report({ bitLocker: {}, stepResult: { id: step.id, outcome: 'done' } })).toMatchObject({
    step: null,
    hold: false,
  });
  await world.settle();
  expect(world.posts().map((message) => message.id)).toEqual([id]);
  expect(textOf(world.posts())).toMatch(/RESOLVED[\s\S]*Fix BitLocker: Done\n✓ Resume protection of C:/);
  expect((await world.audit('job')).map(({ action, actor_name }) => [action, actor_name])).toEqual([
    ['job.start', 'Operator'],
    ['job.step', 'Drivewarden'],
    ['job.done', 'Drivewarden'],
  ]);
});

test('a filling volume is measured, cleaned up, and its card says what was freed', async () => {
  const world = await createWorld();
  const server = await world.enroll('SQL01', { device: SERVER, volume: { free: 80 * GB } });
  const { wants } = await server.report({
    volume: { free: 80 * GB, samples: falling(world.clock(), 80 * GB, 20 * GB) },
  });
  expect(wants.measurements.volumeIds).toEqual(['system']);
  const targets = [
    { target: 'temp-files', bytes: 200 * GB },
    { target: 'recycle-bin', bytes: 3 * GB },
  ];
  const measurements = [{ volumeId: 'system', targets, largestFolders: [{ path: 'C:\\Logs\\_old_', bytes: 90 * GB }] }];
  expect((await server.report({ measurements })).wants).toEqual({});
  await world.settle();
  const card = world.card('SQL01: C: is filling up');
  expect(textOf(card)).toMatch(
    /Full in about 4 days[\s\S]*Around 6 Nov 2026 · Growing 20 GB a day[\s\S]*80 GB free of 500 GB/,
  );
  expect(
    nodesOf(card)
      .find(({ type }) => type === 'Chart.Line')
      .data.map(({ legend }) => legend),
  ).toEqual(['Free GB', 'Projection']);

  const dialog = await world.press('operator', card, /^Fix/);
  expect(nodesOf(dialog).filter(({ type }) => type === 'Input.Toggle')).toMatchObject([
    { title: 'Old temporary files: 200 GB', value: 'true' },
    { title: 'Recycle Bin: 3 GB (deletes user data)', value: 'false' },
  ]);
  expect(textOf(dialog)).toContain('C:\\Logs\\_old_\n90 GB');
  await world.press('operator', dialog, 'Clean up', { 'temp-files': 'true', 'recycle-bin': 'false' });
  const { step } = await server.report();
  expect(step).toMatchObject({ step: 'clean-up', target: 'temp-files' });

  world.skip(2 * MINUTE);
  const reply = await server.report({
    volume: { free: 280 * GB },
    stepResult: { id: step.id, outcome: 'done', freedBytes: 200 * GB },
  });
  expect(reply.step).toBeNull();
  await world.settle();
  expect(world.posts()).toHaveLength(1);
  expect(textOf(world.posts())).toMatch(/RESOLVED[\s\S]*Free up space: Done[\s\S]*Freed 200 GB\./);
});

test('a key is found by its ID, shown in a dialog, and the audit log says to whom and why', async () => {
  const world = await createWorld();
  await world.device('FIN-LT-042');
  const [keyId, password] = [guidOf('FIN-LT-042'), passwordOf('FIN-LT-042')];

  const card = await world.say('custodian', `key ${keyId.slice(0, 8).toLowerCase()}`, 'channel');
  const dialog = await world.press('custodian', card, 'Reveal key');
  expect(nodesOf(dialog).filter(({ type }) => type.startsWith('Input.'))).toMatchObject([
    { id: 'reason', type: 'Input.ChoiceSet' },
    { id: 'note' },
  ]);
  const shown = await world.press('custodian', dialog, buttonsOf(dialog)[0].title, {
    reason: 'locked-out',
    note: 'INC42',
  });
  expect(textOf(shown)).toContain(
    [keyId, ...password.split('-').map((group, n) => `${n + 1}\u2003${group}`)].join('\n'),
  );

  await world.settle();
  expect(JSON.stringify(world.sandbox.messages())).not.toContain(password.slice(0, 13));
  expect(await world.ask('custodian', 'audit')).toMatch(/Custodian revealed key \w{8} of FIN-LT-042\..*INC42/s);
  expect(await world.cli(['audit', 'verify'])).toMatchObject({ code: 0, stderr: '' });
});

test('installing posts a welcome, and a subscription survives a restart', async () => {
  const world = await createWorld({ subscribed: false });
  await world.sandbox.install('channel', 'admin');
  expect(world.sandbox.messages().map(({ activity }) => activity.summary)).toEqual(['Welcome to Drivewarden']);
  expect(await world.ask('operator', 'subscribe', 'channel')).toContain('it needs the admin role');
  await world.device('EARLY', { bitLocker: SUSPENDED });
  await world.settle();
  expect(textOf(world.sandbox.messages())).not.toContain('EARLY');

  await world.say('admin', 'subscribe', 'channel');
  await world.restart();
  await world.device('LATE', { bitLocker: SUSPENDED });
  await world.settle();
  expect(textOf(world.posts())).toMatch(/EARLY: BitLocker is suspended/);
  expect(textOf(world.posts())).toMatch(/LATE: BitLocker is suspended/);
});
