import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { hashToken } from '../../services/access/tokens.js';
import { receiveReport } from '../../services/intake/receive-report.js';
import { parseReport } from '../../services/model/parse-report.js';
import { DAY, HOUR } from '../../services/model/time.js';
import { listen } from '../agent/harness.js';
import { restClient } from '../bot/rest-client.js';
import { buttonsOf, nodesOf, textOf } from '../support/cards.js';
import { checkedDevice, packageChecks } from '../support/checks.js';
import { scratchFolder } from '../support/cli.js';
import { passwordOf, reportOf } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

const FILES = {
  'spooler/Detect.ps1': 'exit 1',
  'spooler/Fix.ps1': 'exit 0',
  'spooler/check.yaml': 'title: The spooler is stuck\nseverity: warning',
  'old-java/Detect.ps1': 'exit 1',
};
const STUCK = { spooler: '3 jobs are stuck' };

async function site(policy = {}, config = {}) {
  const world = await createWorld({
    config: { policy: { checks: { spooler: 'on', 'old-java': true }, ...policy }, ...config },
  });
  const hashes = await packageChecks(world, FILES);
  const device = (hostname: string, failing = {}, place = {}) => checkedDevice(world, hostname, hashes, failing, place);
  return { world, hashes, device };
}

test('no check runs by default, and each level of policy turns one on or off', async () => {
  const organizations = {
    north: {
      policy: { checks: { spooler: 'on' } },
      locations: { lab: { policy: { checks: { spooler: 'off' } } } },
      devices: { pc4: { policy: { checks: { 'old-java': 'on' } } } },
    },
  };
  const { world, hashes } = await site({ checks: {} }, { organizations });
  const asked = async (hostname: string, place = {}) => {
    const device = await world.enroll(hostname, { ...place, device: { capabilities: ['checks'] } });
    return (await device.report()).wants.checks?.map(({ name }) => name);
  };
  expect(await asked('PC1')).toBeUndefined();
  expect(await asked('PC2', { organization: 'north' })).toEqual(['spooler']);
  expect(await asked('PC3', { organization: 'north', location: 'lab' })).toBeUndefined();
  expect(await asked('PC4', { organization: 'north' })).toEqual(['spooler', 'old-java']);
  const unasked = await world.enroll('PC5', { device: { capabilities: ['checks'] } });
  await unasked.report({ checks: [{ name: 'spooler', hash: hashes.spooler, outcome: 'failed' }] });
  expect(await world.ask('viewer', 'checks')).toContain('No check has run');
});

test('the server names only a hash that was packaged, of whichever package the device has', async () => {
  const { world, hashes, device } = await site();
  const newer = await packageChecks(world, { ...FILES, 'spooler/Fix.ps1': 'exit 0 # newer' });
  await device('OLD', STUCK);
  await checkedDevice(world, 'NEW', newer, STUCK);
  await checkedDevice(world, 'CHANGED', { ...hashes, spooler: 'f'.repeat(64) }, STUCK);
  expect(await world.ask('viewer', 'devices failing spooler')).toMatch(/2 devices[\s\S]*NEW[\s\S]*OLD/);
  expect(await world.ask('viewer', 'devices with no result for spooler')).toMatch(/CHANGED.*\n.*match no version/);
  expect((await world.audit('check.package')).filter(({ detail }) => detail.startsWith('spooler'))).toHaveLength(2);
});

test('an agent that is too old is asked for nothing, counts as unknown, and gets no step', async () => {
  const { world } = await site();
  const old = await world.enroll('OLD');
  expect((await old.report()).wants).toEqual({});
  expect(await world.ask('viewer', 'checks')).toContain('0 passing · 1 unknown');
  await world.startJob(old.id, { kind: 'check', name: 'spooler' });
  expect((await old.report()).step).toBeNull();
  expect((await world.job(old.id)).note).toContain('too old to run checks');
});

test('a report without results costs no more queries than one of a device without checks', async () => {
  const off = { checks: { spooler: 'off', 'old-java': 'off' } };
  const { world, device } = await site({}, { organizations: { default: { devices: { plain: { policy: off } } } } });
  const queriesOf = async ({ token, hostname }) => {
    let queries = 0;
    const counter = {
      transformQuery: ({ node }) => node,
      transformResult: async ({ result }) => {
        queries++;
        return result;
      },
    };
    const store = {
      ...world.context.store,
      write: (work) => world.context.store.write((db) => work(db.withPlugin(counter))),
    };
    const report = parseReport(reportOf(hostname, world.clock(), { device: { capabilities: ['checks'] } }));
    await receiveReport({ ...world.context, store }, hashToken(token), report, 'test');
    return queries;
  };
  const [plain, checked] = [await device('PLAIN'), await device('CHECKED', { 'old-java': 'Java 8' })];
  world.skip(2 * DAY);
  const usual = await queriesOf(plain);
  expect([usual > 0, await queriesOf(checked)]).toEqual([true, usual]);
});

test('advice posts nothing, an unknown result resolves nothing, and turning a check off closes its alert', async () => {
  const { world, hashes, device } = await site();
  const pc = await device('PC1', { spooler: `<b>${passwordOf('leak')}</b>\u202e`, 'old-java': 'Java 8' });
  await world.settle();
  expect(textOf(world.card('The spooler is stuck'))).toContain('<b>[password removed]</b>\n');
  expect(textOf(world.posts())).not.toContain('Java');
  expect(await world.ask('viewer', 'PC1')).toMatch(/BitLocker: Compliant[\s\S]*Fails old-java\. Java 8/);

  await pc.report({ checks: [{ name: 'spooler', hash: hashes.spooler, outcome: 'unknown', output: 'It crashed.' }] });
  await world.settle();
  expect(textOf(world.card('The spooler is stuck'))).toMatch(/WARNING[\s\S]*gave no result/);
  await world.press('operator', world.card('The spooler is stuck'), 'Check again');
  expect((await pc.report()).wants.checks).toEqual([{ name: 'spooler', hash: hashes.spooler, seconds: 120 }]);

  await world.restart({});
  await pc.sync();
  await world.settle();
  expect(textOf(world.card('the check spooler'))).toContain('policy no longer asks');
  expect(await world.ask('viewer', 'checks')).toContain('No check has run');
});

test('a storm shares one card, and "Fix all" needs its second person and keeps to the rollout', async () => {
  const { world, device } = await site({ approvals: { checkFix: true } }, { rollout: { maxDevices: 2 } });
  const devices = [];
  for (const n of [1, 2, 3, 4, 5]) devices.push(await device(`PC${n}`, STUCK));
  await world.settle();
  const open = () => world.press('operator', world.card('5 devices: Failing the check spooler'), 'Fix all');
  await world.press('operator', await open(), 'Ask for approval of 5 devices');
  await world.settle();
  expect(await world.job(devices[0].id)).toBeUndefined();
  await world.press('admin', world.card('running the fix of spooler'), 'Approve');
  await world.press('operator', await open(), 'Fix 5 devices');
  await world.settle();
  for (const one of devices) await one.sync();
  expect(devices.filter(({ fixes }) => fixes > 0)).toHaveLength(2);

  const last = await device('LAST', STUCK);
  const result = await world.press(
    'operator',
    await world.say('operator', 'devices named last failing spooler'),
    'Check',
  );
  expect(textOf(await world.press('operator', result, 'Fix'))).toContain('A second person must approve');
  expect(last.fixes).toBe(0);
});

test('an automatic fix is tried once a day, three times, and never where a second person is needed', async () => {
  const guarded = { organizations: { strict: { policy: { approvals: { checkFix: true } } } } };
  const { world, device } = await site({ checks: { spooler: 'auto-fix', 'old-java': 'auto-fix' } }, guarded);
  const all = [await device('EASY', STUCK), await device('HARD', { ...STUCK, 'old-java': '8' })];
  all.push(await device('STRICT', STUCK, { organization: 'strict' }));
  all[1].stubborn = true;
  const after = async (time: number) => {
    world.skip(time);
    for (const one of all) await one.sync();
    await world.settle();
    for (const one of all) await one.sync();
    return all.map(({ fixes }) => fixes);
  };
  expect([await after(0), await after(HOUR)]).toEqual([
    [1, 1, 0],
    [1, 1, 0],
  ]);
  for (const _ of [1, 2, 3]) await after(DAY + HOUR);
  expect(all.map(({ fixes }) => fixes)).toEqual([1, 3, 0]);
  expect(await world.job(all[1].id)).toMatchObject({ state: 'failed', requestedBy: 'automatic fix' });
});

test('a queued fix gives way to the rotation of a revealed key, and to a change of policy', async () => {
  const { world, device } = await site({ checks: { spooler: 'auto-fix' } });
  await world.say('admin', 'rollout halt');
  const [revealed, other] = [await device('PC1', STUCK), await device('PC2', STUCK)];
  await reveal(world, 'custodian', 'pc1');
  await world.pass(2 * HOUR);
  expect(await world.job(revealed.id)).toMatchObject({ goal: { kind: 'rotate' }, state: 'running' });
  await world.restart({ policy: { checks: { spooler: 'on' } } });
  await other.sync();
  expect(await world.job(other.id)).toMatchObject({ goal: { kind: 'check' }, state: 'cancelled' });
});

test('chat, the command line, REST, the report and webhooks tell the same, each within its scope', async () => {
  const events: any[] = [];
  const secretFile = join(scratchFolder(), 'secret');
  writeFileSync(secretFile, `whsec_${Buffer.alloc(32, 7).toString('base64')}`);
  const url = await listen(async (request, response) => response.end(void events.push(await json(request))));
  const { world, device } = await site({}, { webhooks: [{ url, secretFile, kinds: ['check'] }] });
  await device('NORTH1', { ...STUCK, 'old-java': 'Java <8>' }, { organization: 'north', location: 'berlin' });
  await device('NORTH2', {}, { organization: 'north' });
  await device('SOUTH1', STUCK, { organization: 'south' });
  await world.settle();

  const counts = await world.say('viewer', 'checks');
  expect(nodesOf(counts).find(({ type }) => type === 'Chart.HorizontalBar').data).toEqual([
    { x: 'spooler', y: 2 },
    { x: 'old-java', y: 1 },
  ]);
  expect(await world.ask('viewer', 'checks in Berlin')).toMatch(/In Berlin[\s\S]*spooler\n1 failing/);
  expect(await world.ask('viewer', 'devices failing spooler')).toMatch(/NORTH1.*\n3 jobs are stuck\nSOUTH1/);
  const named = async (question: string) => {
    const answer = await world.ask('viewer', question);
    return /not understand/.test(answer) ? '?' : [...new Set(answer.match(/(NORTH|SOUTH)\d/g))].join(' ');
  };
  const QUESTIONS = {
    'which laptops are failing the old java check in north?': 'NORTH1',
    'who is failing spooler and failing old-java': 'NORTH1',
    'devices passing spooler': 'NORTH2',
    'devices not failing old-java': 'NORTH2 SOUTH1',
    'devices failing checks': 'NORTH1 SOUTH1',
    'spooler check': 'NORTH1 SOUTH1',
    'checks on south1': 'SOUTH1',
    'site check alerts': 'NORTH1 SOUTH1',
    'devices with spooler': '?',
    'devices failing printers': '?',
    'devices failing spooler last week': '?',
    'checks last week': '?',
    'checks by location': '?',
  };
  for (const [question, answer] of Object.entries(QUESTIONS)) expect.soft(await named(question), question).toBe(answer);
  expect(buttonsOf(await world.say('operator', 'fix north1')).map(({ title }) => title)).toEqual(['Fix spooler']);
  const offersFix = async (name: string) =>
    buttonsOf(await world.say('operator', `devices failing ${name}`)).some(({ title }) => title === 'Fix all');
  expect([await offersFix('spooler'), await offersFix('old-java')]).toEqual([true, false]);

  const listed = JSON.parse((await world.cli(['checks', 'list', '--json'])).stdout);
  expect(listed).toContainEqual(expect.objectContaining({ check: 'spooler', source: 'site', failed: 2, passed: 1 }));
  expect(listed).toContainEqual(expect.objectContaining({ check: 'smb1', source: 'ready-made', turnedOn: false }));
  const csv = (await world.cli(['checks', 'results', '--failing', 'old-java', '--csv'])).stdout;
  expect(csv.trim().split('\n').slice(1)).toEqual([expect.stringMatching(/NORTH1.*old-java.*Java <8>/)]);
  expect(await world.cli(['checks', 'results', '--failing', 'smb'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('named smb. Did you mean smb1?'),
  });

  const client = await restClient(world, { organization: 'south' });
  const get = async (path: string) => (await client.get(path)).body;
  expect((await get('checks')).items).toMatchObject([
    { check: 'spooler', failed: 1, passed: 0 },
    { check: 'old-java' },
  ]);
  const first = await get('checks/results?limit=1');
  expect([first.total, (await get(`checks/results?cursor=${first.nextCursor}`)).items]).toMatchObject([
    2,
    [{ hostname: 'SOUTH1', check: 'spooler', outcome: 'failed', output: '3 jobs are stuck' }],
  ]);

  const out = join(scratchFolder(), 'report.html');
  expect(await world.cli(['report', '--out', out, '--organization', 'north'])).toMatchObject({ code: 0 });
  const [section] = /<section id="checks">[\s\S]*?<\/section>/.exec(readFileSync(out, 'utf8'))!;
  expect([section.includes('Java &#60;8&#62;'), section.includes('SOUTH1')]).toEqual([true, false]);
  expect(events.map(({ type, data }) => [type, data.alert.cause, data.alert.summary])).toEqual(
    Array(2).fill(['alert.opened', 'check.spooler', 'The spooler is stuck: 3 jobs are stuck']),
  );

  await world.pass(15 * DAY);
  expect(await world.ask('viewer', 'checks')).toContain('0 passing · 1 unknown');
});
