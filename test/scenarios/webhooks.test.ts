// Events reach a real receiver on loopback, which checks each signature with the specification's own library.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { GB } from '../../services/model/bytes.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../services/model/time.js';
import { webhookEventSchemas } from '../../services/model/webhook-event.js';
import { parseConfig } from '../../services/settings/load-config.js';
import { checkWebhookFiles } from '../../services/webhooks/webhooks.js';
import { scratchFolder } from '../support/cli.js';
import { passwordOf, SERVER, SUSPENDED } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

const newSecret = () => `whsec_${randomBytes(32).toString('base64')}`;

function fileOf(content: string | Buffer) {
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, content);
  return file;
}

async function receiver() {
  const secret = newSecret();
  const self = {
    secret,
    tries: [] as any[],
    taken: [] as any[],
    /** Gives the status and headers to answer with. */
    answer: (_event): any => [200],
    types: () => self.taken.map(({ type }) => type),
    settings: { url: '', secretFile: fileOf(`${secret}\n`) },
  };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    self.tries.push({ headers: request.headers, body, url: request.url });
    const [status, headers = {}] = await self.answer(JSON.parse(body));
    if (status < 300) self.taken.push(JSON.parse(body));
    response.writeHead(status, headers);
    response.end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  self.settings.url = `http://127.0.0.1:${(server.address() as any).port}/hook?key=in-the-url`;
  return self;
}

/** The library refuses a request that is not from about now, so it is given the bot's time. */
function verify(secret: string, { headers, body }) {
  const now = vi.spyOn(Date, 'now').mockReturnValue(headers['webhook-timestamp'] * SECOND);
  try {
    return new Webhook(secret).verify(body, headers);
  } finally {
    now.mockRestore();
  }
}

const withHook = async (extra = {}, config = {}) => {
  const psa = await receiver();
  return { psa, world: await createWorld({ config: { webhooks: [{ ...psa.settings, ...extra }], ...config } }) };
};
const space = (free: number) => ({ device: SERVER, volume: { size: 100 * GB, free: free * GB } });

test('one incident is one ID, from opening to resolution, and every event is signed and as documented', async () => {
  const { psa, world } = await withHook();
  const device = await world.device('SQL01', space(8));
  await world.pass(MINUTE);
  await device.report(space(1));
  await world.pass(MINUTE);
  await world.say('operator', 'ack SQL01');
  await world.pass(MINUTE);
  await device.report(space(60));
  await world.pass(MINUTE);
  expect(psa.types()).toEqual(['alert.opened', 'alert.worsened', 'alert.acknowledged', 'alert.resolved']);
  expect(new Set(psa.taken.map(({ data }) => data.alert.id)).size).toBe(1);
  expect(psa.taken[2].data).toMatchObject({ alert: { acknowledgedBy: 'Operator' }, device: { hostname: 'SQL01' } });
  for (const request of psa.tries) {
    const event: any = verify(psa.secret, request);
    expect(webhookEventSchemas.find(({ shape }) => shape.type.value === event.type).parse(event)).toEqual(event);
    expect(() => verify(newSecret(), request)).toThrow();
  }
  const { webhooks } = await (await fetch(`${world.url}/api/v1/openapi.json`)).json();
  expect(Object.keys(webhooks)).toEqual(expect.arrayContaining([...psa.types(), 'job.ended', 'audit.entry']));
});

test.each([
  [0, ['alert.opened', 'alert.worsened']],
  [MINUTE, ['alert.opened', 'alert.acknowledged', 'alert.worsened']],
])('an acknowledgement that a worsening ends %d ms later is not the last word', async (pause, types) => {
  const { psa, world } = await withHook();
  const device = await world.device('SQL01', space(8));
  await world.pass(MINUTE);
  await world.say('operator', 'ack SQL01');
  if (pause) await world.pass(pause);
  await device.report(space(0));
  await world.settle();
  await world.settle();
  expect([psa.types(), psa.taken.at(-1).data.alert.acknowledgedBy]).toEqual([types, null]);
  await world.say('operator', 'ack SQL01');
  await world.pass(MINUTE);
  expect(psa.types()).toEqual([...types, 'alert.acknowledged']);
});

test('the end of a job names the alert that it was to fix', async () => {
  const { psa, world } = await withHook({ kinds: ['bitlocker'] });
  const device = await world.device('PC1', { bitLocker: SUSPENDED });
  await world.settle();
  await world.startJob(device.id, { kind: 'comply' });
  await world.pass(4 * DAY);
  const ended = psa.taken.filter(({ type }) => type === 'job.ended');
  expect(ended).toMatchObject([{ data: { job: { state: 'expired' }, alert: { id: psa.taken[0].data.alert.id } } }]);
});

test('a fix that fails ends the acknowledgement for the ticket too', async () => {
  const { psa, world } = await withHook({ kinds: ['bitlocker'] });
  const device = await world.device('PC1', { bitLocker: SUSPENDED });
  await world.settle();
  await world.say('operator', 'ack PC1');
  await world.startJob(device.id, { kind: 'comply' });
  await world.pass(MINUTE);
  await world.pass(4 * DAY);
  await world.pass(MINUTE);
  expect(psa.types().filter((type) => type !== 'job.ended')).toEqual([
    'alert.opened',
    'alert.acknowledged',
    'alert.worsened',
  ]);
});

test('a failing event is tried again within seconds, keeps its order, survives a restart, and holds up nothing else', async () => {
  const { psa, world } = await withHook();
  psa.answer = ({ type, summary }) => [type === 'alert.opened' && summary.startsWith('A:') ? 500 : 200];
  const a = await world.device('A', space(1));
  await world.settle();
  await a.report(space(60));
  await world.device('B', space(1));
  await world.pass(3 * SECOND);
  expect(psa.taken.map(({ data }) => data.device.hostname)).toEqual(['B']);
  const failed = psa.tries.filter(({ body }) => body.includes('"A:'));
  expect(failed.length).toBeGreaterThan(1);
  expect(new Set(failed.map(({ headers }) => headers['webhook-id'])).size).toBe(1);
  expect(world.posts()).toHaveLength(2);
  const status = await world.ask('admin', 'status');
  expect(status).toMatch(/failing[\s\S]*2 events waiting[\s\S]*answered 500/);
  expect(status).not.toContain('in-the-url');
  await world.restart();
  psa.answer = () => [204];
  await world.pass(10 * MINUTE);
  expect(psa.types().slice(1)).toEqual(['alert.opened', 'alert.resolved']);
  expect(await world.ask('admin', 'status')).toContain('Nothing is waiting');
});

test('a receiver that does not answer holds up neither Teams nor another webhook', async () => {
  const [slow, quick] = [await receiver(), await receiver()];
  const world = await createWorld({ config: { webhooks: [slow.settings, quick.settings] } });
  let release;
  slow.answer = () => new Promise((resolve) => (release = () => resolve([200])));
  await world.device('A', space(1));
  const settling = world.settle();
  await vi.waitFor(
    () => expect([world.posts().length, quick.taken.length, slow.tries.length]).toEqual([1, 1, 1]),
    8000,
  );
  release();
  await settling;
});

test('a redirect is not followed, and Retry-After pauses the whole webhook', async () => {
  const { psa, world } = await withHook();
  const other = await receiver();
  psa.answer = () => [307, { location: other.settings.url }];
  await world.device('A', space(1));
  await world.settle();
  expect(other.tries).toEqual([]);
  expect(await world.ask('admin', 'status')).toContain('Redirects are not followed');
  psa.answer = () => [429, { 'retry-after': '120' }];
  await world.pass(MINUTE);
  const tried = psa.tries.length;
  psa.answer = () => [200];
  await world.device('B', space(1));
  await world.pass(MINUTE);
  expect(psa.tries).toHaveLength(tried);
  await world.pass(2 * MINUTE);
  expect(psa.taken).toHaveLength(2);
});

test('the admins hear of an hour of failures once, and an event is dropped only after a week of tries', async () => {
  const { psa, world } = await withHook({ name: 'psa', kinds: ['space'] });
  psa.answer = () => [400];
  await world.device('A', space(1));
  for (let round = 0; round < 9; round++) await world.pass(10 * MINUTE);
  world.card('Webhook psa has been failing');
  await world.pass(8 * DAY);
  expect(await world.audit('webhook.send')).toEqual([]);
  await world.context.store.write((db) => db.updateTable('webhook_events').set({ attempts: 1000 }).execute());
  await world.pass(HOUR);
  expect(await world.audit('webhook.send')).toMatchObject([{ outcome: 'failed' }]);
  expect(await world.ask('admin', 'status')).toContain('Nothing is waiting');
});

test('a filter keeps to its places and severity, and a move closes the ticket without naming the new place', async () => {
  const { psa, world } = await withHook({ organizations: ['Contoso'], severity: 'critical' });
  await world.device('THEIRS', { organization: 'fabrikam', ...space(1) });
  const ours = await world.device('OURS', { organization: 'contoso', ...space(8) });
  await world.pass(MINUTE);
  expect(psa.tries).toEqual([]);
  await ours.report(space(1));
  await world.pass(MINUTE);
  await world.cli(['device', 'move', 'OURS', 'fabrikam', 'default']);
  await world.pass(MINUTE);
  expect(psa.types()).toEqual(['alert.opened', 'alert.resolved']);
  expect(JSON.stringify(psa.taken)).not.toMatch(/fabrikam|THEIRS/);
});

test('a new webhook gets the open alerts, and none that ended before it', async () => {
  const [psa, world] = [await receiver(), await createWorld()];
  await world.device('OPEN', space(1));
  await (await world.device('OVER', space(1))).report(space(60));
  await world.pass(HOUR / 2);
  await world.restart({ webhooks: [psa.settings] });
  await world.settle();
  await world.settle();
  expect(psa.taken).toMatchObject([{ type: 'alert.opened', data: { device: { hostname: 'OPEN' } } }]);
});

test('audit entries come in order when asked for, within the places, and hold no password', async () => {
  const [all, one, usual] = [await receiver(), await receiver(), await receiver()];
  const events = ['audit.entry'];
  const webhooks = [
    { ...all.settings, events },
    { ...one.settings, events, organizations: ['contoso'] },
    usual.settings,
  ];
  const world = await createWorld({ config: { webhooks } });
  await world.device('OURS', { organization: 'contoso' });
  await world.device('THEIRS', { organization: 'fabrikam' });
  await reveal(world, 'custodian', 'OURS');
  await world.settle();
  const log = await world.audit();
  await vi.waitFor(() => world.settle().then(() => expect(all.taken).toHaveLength(log.length)), 20_000);
  expect(all.taken.map(({ data }) => data.entry.mac)).toEqual(log.map(({ mac }) => mac));
  expect(one.taken.map(({ data }) => data.entry.action)).toContain('key.reveal');
  expect(new Set(one.taken.map(({ data }) => data.entry.organization))).toEqual(new Set(['contoso']));
  expect(usual.tries).toEqual([]);
  expect(JSON.stringify(all.tries)).not.toContain(passwordOf('OURS'));
});

test('a template keeps values as text, extra headers are sent, and two secrets both sign', async () => {
  const [psa, second] = [await receiver(), newSecret()];
  const body = { title: '{{ summary }}', fields: [{ job: '{{data.job.id}}', priority: 2 }] };
  const files = {
    secretFile: fileOf(Buffer.from(`\ufeff${psa.secret}\r\n${second}\r\n`, 'utf16le')),
    headersFile: fileOf('# The ticket system\nAuthorization: Bearer a:b\n'),
  };
  const world = await createWorld({ config: { webhooks: [{ ...psa.settings, ...files, body }] } });
  await world.device('A","x":"{{type}}$&', space(1));
  await world.settle();
  const title = expect.stringMatching(/^A","x":"\{\{type\}\}\$&: C: has/);
  expect(psa.taken).toEqual([{ title, fields: [{ job: '', priority: 2 }] }]);
  expect(psa.tries[0].headers.authorization).toBe('Bearer a:b');
  for (const secret of [psa.secret, second]) expect(verify(secret, psa.tries[0])).toEqual(psa.taken[0]);
});

test('the test command says how the receiver answered', async () => {
  const { psa, world } = await withHook({ name: 'psa' });
  expect(await world.cli(['webhooks', 'test'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('psa: The receiver took'),
  });
  expect(verify(psa.secret, psa.tries[0])).toMatchObject({ type: 'webhook.test' });
  psa.answer = () => [401];
  expect(await world.cli(['webhooks', 'test', 'psa'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('401'),
  });
});

describe('bad settings', () => {
  const parse = (lines: string) =>
    parseConfig(`webhooks:\n  - secretFile: s\n    ${lines}\n`, '/etc/dw/drivewarden.yaml');

  test.each([
    ['url: http://psa.example.com/x', 'line 3: webhooks.0.url: must begin with https://'],
    ['url: http://127.0.0.1.example.com/x', 'must begin with https://'],
    ['url: https://user:secret@psa.example.com', 'must not hold a password'],
    ['url: psa.example.com', 'must be a URL'],
    ['url: https://a.example\n    body: { t: "{{alert.id}}" }', 'Did you mean {{data.alert.id}}?'],
    ['url: https://a.example\n    body:\n      t: {{summary}}', 'without quotes'],
    [`url: https://a.example\n    body: '{"t": 1}'`, 'must be a mapping'],
  ])('%s', (lines, message) => expect(() => parse(lines)).toThrow(message));

  test.each([
    [{ secretFile: 'hunter2' }, 'must hold whsec_'],
    [{ secretFile: '' }, 'must hold whsec_'],
    [{ headersFile: 'Bearer hunter2' }, 'line 1: write it like'],
    [{ headersFile: '\nWebhook-ID: hunter2' }, 'line 2: Drivewarden sets Webhook-ID itself'],
  ])('%j', (contents, message) => {
    const files = Object.entries({ secretFile: newSecret(), ...contents }).map(([name, content]) => [
      name,
      fileOf(content),
    ]);
    const config = parseConfig(
      JSON.stringify({ webhooks: [{ url: 'https://a.example', ...Object.fromEntries(files) }] }),
      'f',
    );
    expect(() => checkWebhookFiles(config)).toThrow(message);
    expect(() => checkWebhookFiles(config)).not.toThrow('hunter2');
  });

  test('a file is looked for beside the settings', () =>
    expect(() => checkWebhookFiles(parse('url: https://a.example'))).toThrow(/cannot be read.*\/etc\/dw\/s/));
});
