import { expect, test } from 'vitest';
import { diskUsageAnswer, spaceSections } from '../../cards/disk-space.js';
import { SYSTEM } from '../../services/access/actors.js';
import { anyOf, UNRESTRICTED } from '../../services/access/scope.js';
import { setRolloutHalted } from '../../services/jobs/rollout.js';
import { GB, MB } from '../../services/model/bytes.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { diskUsage, spaceDigest } from '../../services/queries/disk-space.js';
import { nodesOf, textOf } from '../support/cards.js';
import { scanOf } from '../support/disk-space.js';
import { falling, reportOf, SERVER } from '../support/reports.js';
import { createWorld } from '../support/world.js';

const device = { capabilities: ['scan', 'clean-up-2'] };
const LOW = { volume: { free: 25 * GB } };
const CLEAN_UP_FIRST = { config: { digest: { schedule: null }, policy: { space: { cleanUpFirst: true } } } };
const momentOf = (world) => ({ now: world.clock(), timeZone: 'UTC' });

/** Lets the rollout start the job, and answers its steps. The first frees `freed`. Gives the targets. */
async function runCleanUp(world, pc, freed: number) {
  await world.pass(MINUTE);
  const targets: string[] = [];
  for (let { step } = await pc.report(LOW); step; ) {
    const stepResult = { id: step.id, outcome: 'done', freedBytes: targets.push(step.target) === 1 ? freed : 0 };
    ({ step } = await pc.report({ volume: { free: 25 * GB + freed }, stepResult }));
  }
  await world.pass(MINUTE);
  return targets;
}

test("a warning's card gains its cause, and only an operator's dialog looks inside a profile", async () => {
  const world = await createWorld();
  const server = await world.enroll('SQL01', { device: { ...SERVER, ...device }, volume: { free: 40 * GB } });
  const { wants } = await server.report({
    volume: { free: 40 * GB, samples: falling(world.clock(), 40 * GB, 8 * GB) },
  });
  expect(wants.scans).toEqual(['system']);
  await world.settle();
  const targets = ['temp-files', 'iis-logs'].map((target) => ({ target, bytes: GB }));
  const reply = await server.report({
    scans: [scanOf()],
    measurements: [{ volumeId: 'system', targets, largestFolders: [] }],
  });
  expect(reply.wants).toEqual({});
  await world.pass(MINUTE);
  const card = world.card('SQL01');
  expect(textOf(card)).toContain(
    'Growing 8 GB a day. 7.1 GB of that is IIS logs in C:\\inetpub\\logs\\LogFiles\\W3SVC1. 61 GB of them are older than 30 days.\nIIS never',
  );
  expect(textOf(card)).toMatch(/A file in C:\\Users\\owner\n30 GB[\s\S]*12 GB of the used space is not accounted for/);
  expect(JSON.stringify(card)).not.toMatch(/Diary|offers/);
  expect(textOf(await world.press('viewer', card, /^Fix/))).not.toMatch(/Diary|offers/);
  const dialog = await world.press('operator', card, /^Fix/);
  expect(textOf(dialog)).toMatch(/Job offers[\s\S]*Diary\.mov/);
  expect(nodesOf(dialog).flatMap(({ type, value }) => (type === 'Input.Toggle' ? value : []))).toEqual([
    'true',
    'false',
  ]);
  await world.press('operator', dialog, 'Clean up');
  expect((await world.job(server.id)).goal).toMatchObject({ targets: ['temp-files'] });
  world.skip(5 * HOUR);
  expect((await server.report()).wants.scans, 'a job comes first').toBeUndefined();
});

test('scans are due daily, more often during an alert, and never from an agent that cannot scan', async () => {
  const world = await createWorld();
  expect((await (await world.enroll('OLD')).report()).wants).toEqual({});
  const pc = await world.device('PC1', { device });
  const dueAfter = async (hours: number, changes = {}) => {
    await pc.report({ ...changes, scans: [scanOf()] });
    world.skip(hours * HOUR);
    return (await pc.report(changes)).wants.scans !== undefined;
  };
  expect([await dueAfter(23), await dueAfter(24), await dueAfter(3, LOW), await dueAfter(4, LOW)]).toEqual([
    false,
    true,
    false,
    true,
  ]);
  const { rejected, escrowed } = await pc.report({ scans: Array(17).fill(scanOf()) });
  expect([rejected.map(({ path }) => path), escrowed.length]).toEqual([['scans'], 1]);
});

test('a question is answered from the last scan, and asks for a fresh one when that is old', async () => {
  const world = await createWorld();
  const pc = await world.device('PC1', { device });
  await pc.report({ scans: [scanOf()] });
  const ask = async (id: string, question) =>
    textOf(diskUsageAnswer(await diskUsage(world.context, SYSTEM, id), question, momentOf(world)).content);
  expect(await ask(pc.id, 'biggest')).toMatch(/folders\nC:\\Users\\owner\\Downloads\n130 GB(?![\s\S]*fresh scan)/);
  world.skip(2 * HOUR);
  expect(await ask(pc.id, 'why')).toMatch(/Added in the last 24 hours[\s\S]*IIS logs[\s\S]*asked for a fresh scan/);
  expect((await world.post('check-in', pc.token, {})).body.reportNow).toBe(true);
  expect((await pc.report()).wants.scans).toEqual(['system']);
  expect((await pc.report({ scans: [scanOf()] })).wants).toEqual({});
  expect(await ask((await world.device('OLD')).id, 'why')).toContain('too old to scan');
  await expect(diskUsage(world.context, SYSTEM, pc.id, 'e')).rejects.toThrow('PC1 has no watched volume E:.');
  const stranger = { ...SYSTEM, id: 'stranger', roles: [] };
  await expect(diskUsage(world.context, stranger, pc.id)).rejects.toThrow(/role/);
});

test('a full EFI partition is advice, and no alert', async () => {
  const world = await createWorld();
  const pc = await world.enroll('PC1');
  const efi = { id: 'efi', driveType: 'Fixed', purpose: 'system', size: 100 * MB, free: 8 * MB };
  const reply = await pc.report({ volumes: [...reportOf('PC1', world.clock()).volumes, efi] });
  const message = 'The system partition has 8 MB free, and updates need 15 MB.';
  expect(reply).toMatchObject({ verdict: 'compliant', hold: false, findings: [{ message }] });
});

test('without the policy, an alert starts nothing', async () => {
  const world = await createWorld();
  const pc = await world.device('PC1', { device, ...LOW });
  await world.settle();
  expect([world.posts().length, await world.job(pc.id)]).toEqual([1, undefined]);
});

test('a clean-up that is enough posts nothing, until the volume has needed it three times', async () => {
  const world = await createWorld(CLEAN_UP_FIRST);
  const pc = await world.device('PC1', { device });
  for (let round = 0; round < 3; round++) {
    world.skip(2 * DAY);
    await pc.report(LOW);
    expect((await runCleanUp(world, pc, 200 * GB)).join(' ')).toBe(
      'temp-files update-cache delivery-optimization component-store error-reports crash-dumps servicing-logs',
    );
  }
  expect(world.posts().filter((post) => textOf(post).includes('C:'))).toEqual([]);
  expect((await spaceDigest(world.context, UNRESTRICTED, 0)).freed).toEqual({ bytes: 600 * GB, cleanUps: 3 });
  world.skip(2 * DAY);
  await pc.report(LOW);
  expect(await runCleanUp(world, pc, 0)).toEqual([]);
  expect(textOf(world.card('This keeps happening'))).toContain('3 times in 14 days');
});

test('a clean-up that is not enough posts when it ends, and an older agent gets only the targets that it knows', async () => {
  const world = await createWorld(CLEAN_UP_FIRST);
  const pc = await world.device('PC1', LOW);
  expect(await runCleanUp(world, pc, GB)).toEqual([
    'temp-files',
    'update-cache',
    'delivery-optimization',
    'component-store',
  ]);
  expect(textOf(world.card('PC1'))).toContain('Freed 1 GB');
  expect(await runCleanUp(world, pc, GB)).toEqual([]);
});

test('a critical alert posts at once, and a warning waits neither for a halted rollout nor for over an hour', async () => {
  const world = await createWorld(CLEAN_UP_FIRST);
  const posted = async (time: number) => {
    await world.pass(time);
    return world.posts().flatMap((post) => /PC\d/.exec(textOf(post))?.[0] ?? []);
  };
  await world.device('PC1', { volume: { free: GB } });
  const slow = await world.device('PC2', LOW);
  expect([await posted(0), await posted(HOUR)]).toEqual([['PC1'], ['PC1', 'PC2']]);
  await setRolloutHalted(world.context, SYSTEM, true);
  const queued = await world.device('PC3', LOW);
  expect(await posted(0)).toContain('PC3');
  await queued.report({ volume: { free: 250 * GB } });
  expect(await world.job(queued.id)).toMatchObject({ state: 'cancelled', note: 'The volume recovered by itself.' });
  await world.restart({});
  expect([(await slow.report()).step, (await world.job(slow.id)).state]).toEqual([null, 'cancelled']);
});

test('the digest lists low volumes and the commonest causes within its scope', async () => {
  const world = await createWorld({ config: { organizations: { contoso: {} } } });
  for (const name of ['PC1', 'PC2']) await world.device(name, { device, ...LOW, scans: [scanOf()] });
  await world.device('PC3', { device, scans: [scanOf()] });
  await world.device('OTHER', { device, ...LOW, scans: [scanOf()], organization: 'contoso' });
  const digest = await spaceDigest(world.context, anyOf([{ organizations: ['default'] }]), 0);
  expect(textOf(spaceSections(digest, momentOf(world)))).toMatch(
    /^Low on space\nPC1.C: 25 GB free.*\nPC2.*\nCommonest causes of space alerts\nDownloads\n2 volumes$/,
  );
});
