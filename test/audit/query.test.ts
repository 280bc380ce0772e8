import { expect, test } from 'vitest';
import { sandboxUsers } from '../../sandbox/people.js';
import { DAY } from '../../services/model/time.js';
import { guidOf } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

async function history() {
  const world = await createWorld();
  for (const name of ['PC1', '=PC2']) await world.device(name, { organization: 'contoso' });
  await reveal(world, 'custodian', 'pc1');
  world.skip(DAY);
  await reveal(world, 'admin', guidOf('=PC2'));
  await reveal(world, 'viewer', 'pc1');
  return world;
}

test('an entry says who, what, which key, why, from where, and how it ended', async () => {
  const world = await history();
  const listed = JSON.parse(
    (await world.cli(['audit', 'list', '--json', '--action', 'key.reveal', '--device', 'PC1'])).stdout,
  );
  const target = {
    hostname: 'PC1',
    organization: 'contoso',
    keyId: guidOf('PC1'),
    origin: expect.stringMatching(/^teams (personal|channel) /),
  };
  expect(listed).toMatchObject([
    { ...target, actor: 'Viewer', outcome: 'refused', detail: expect.stringContaining('custodian or admin role') },
    {
      ...target,
      actor: 'Custodian',
      actorId: sandboxUsers.custodian.objectId,
      outcome: 'ok',
      reason: 'locked-out: INC1',
      at: expect.stringMatching(/^2026-11-02T09/),
    },
  ]);
  expect(await world.audit('device.enroll')).toMatchObject(Array(2).fill({ origin: 'agent at 127.0.0.1' }));
});

test('chat narrows the log by device, person, action and date', async () => {
  const world = await history();
  const actors = async (text) => (await world.ask('admin', text)).match(/^\w+(?= .*\.\n\w{3} \d)/gm);
  expect(await actors('audit action reveal')).toEqual(['Viewer', 'Admin', 'Custodian']);
  expect(await actors('who revealed the key of pc1?')).toEqual(['Custodian']);
  expect(await actors('audit by custod')).toEqual(['Custodian']);
  expect(await actors('audit action reveal yesterday')).toEqual(['Custodian']);
  expect(await actors('audit since 2026-11-03')).toEqual(['Viewer', 'Admin']);
  expect(await world.ask('admin', 'audit by %')).toContain('did not understand');
});

test('exports are JSON Lines, or CSV with formulas defused, and are recorded themselves', async () => {
  const world = await history();
  const lines = (await world.cli(['audit', 'export'])).stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.map(({ seq }) => seq)).toEqual(lines.map((_, n) => n + 1));
  expect(lines.at(-1)).toMatchObject({ action: 'audit.export', origin: 'cli' });
  const csv = await world.cli(['audit', 'export', '--format', 'csv', '--person', 'admin', '--since', '2026-11-03']);
  expect(csv.stdout).toMatch(/^seq,at,actorId,.*\n.*,key\.reveal,ok,[\w-]+,'=PC2,contoso,.*\n$/);
});

test('every entry reaches the log once, those of the CLI too', async () => {
  const world = await history();
  await world.settle();
  await world.cli(['tokens', 'create']);
  await world.restart();
  await world.settle();
  const streamed = world.logs.flatMap((line) => JSON.parse(line).audit?.seq ?? []);
  expect(streamed).toEqual((await world.audit()).map(({ seq }) => seq));
});

test('changes to policy and roles are recorded at start', async () => {
  const world = await createWorld({ config: { policy: { keys: { selfService: true } } } });
  const before = (await world.audit()).length;
  await world.restart();
  await world.restart({
    policy: { bitLocker: { enable: 'servers' } },
    access: { grants: [{ role: 'admin', users: [sandboxUsers.stranger.objectId] }] },
  });
  expect(
    (await world.audit())
      .slice(before)
      .map(({ action, detail }) => `${action} ${detail}`)
      .sort(),
  ).toEqual([
    expect.stringMatching(
      new RegExp(`^policy.change access.grants.${sandboxUsers.stranger.objectId}.*: not set -> {"role":"admin"}`),
    ),
    'policy.change policy.bitLocker.enable: not set -> "Windows Servers"',
    'policy.change policy.keys.selfService: true -> not set',
  ]);
});
