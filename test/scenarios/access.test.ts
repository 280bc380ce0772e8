// Every command and every button, against every role and scope.

import { expect, test } from 'vitest';
import { actions } from '../../bot/actions/press.js';
import { commands } from '../../bot/chat/commands.js';
import { sandboxUsers } from '../../sandbox/people.js';
import { GB } from '../../services/model/bytes.js';
import { keepList } from '../../services/queries/fixable.js';
import { roles } from '../../services/settings/config.js';
import { buttonOf, buttonsOf, textOf } from '../support/cards.js';
import { packageChecks } from '../support/checks.js';
import { falling, guidOf, passwordOf, SERVER, SUSPENDED } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

const person = (name: string, guest = false) => ({
  objectId: guidOf(name).toLowerCase(),
  name,
  email: `${name}@example.com`,
  guest,
});

/** Each role everywhere (the sandbox's own users), in the place of the test's devices, and in two others. */
const SCOPES = {
  here: { organizations: ['contoso'], locations: ['berlin'] },
  'other-location': { organizations: ['contoso'], locations: ['paris'] },
  'other-organization': { organizations: ['fabrikam'], locations: ['berlin'] },
};
const scoped = roles.flatMap((role) =>
  Object.entries(SCOPES).map(([scope, area]) => ({ user: `${role}-${scope}`, role, area })),
);
const users = Object.fromEntries([
  ...scoped.map(({ user }) => [user, person(user)]),
  ['guest', person('guest', true)],
  ['requester', person('requester')],
]);
const grants = [
  ...scoped.map(({ user, role, area }) => ({ role, users: [users[user].objectId], ...area })),
  { role: 'admin', users: [users.requester.objectId] },
];
const EVERYONE = ['stranger', 'owner', 'guest', ...roles, ...scoped.map(({ user }) => user)];

const here = (...allowed: string[]) => allowed.flatMap((role) => [role, `${role}-here`]);
const [VIEW, FIX, REVEAL, MANAGE] = [
  here(...roles),
  here('operator', 'admin'),
  here('custodian', 'admin'),
  here('admin'),
];

async function scene() {
  const config = {
    access: { grants, revealsPerHour: 100 },
    policy: { approvals: { reveal: 'servers' }, checks: { own: 'on' } },
  };
  const world = await createWorld({ users, config, graph: {} });
  const token = await world.enrollmentToken({ organization: 'contoso', location: 'berlin' });
  const measurements = [{ volumeId: 'system', targets: [{ target: 'temp-files', bytes: GB }], largestFolders: [] }];
  const volume = { free: 80 * GB, samples: falling(world.clock(), 80 * GB, 20 * GB) };
  const { own } = await packageChecks(world, { 'own/Detect.ps1': 'exit 1', 'own/Fix.ps1': 'exit 0' });
  const target = await world.device('TARGET', {
    token,
    measurements,
    device: { capabilities: ['checks'] },
    checks: [{ name: 'own', hash: own, outcome: 'failed', output: 'Broken' }],
    volume,
    bitLocker: { method: 'XtsAes128', ...SUSPENDED },
  });
  await world.device('TARGET-SERVER', { token, device: SERVER });
  await world.settle();
  for (let n = 0; n < 12; n++) await world.device(`TARGET-${n}`, { token, bitLocker: SUSPENDED });
  await world.settle();
  const idOf = async (table, column, value) =>
    (await world.context.db.selectFrom(table).select('id').where(column, '=', value).executeTakeFirstOrThrow()).id;
  const ids = {
    device: target.id,
    key: await idOf('recovery_keys', 'device_id', target.id),
    alert: await idOf('alerts', 'kind', 'space'),
    group: await idOf('posts', 'kind', 'group'),
    list: await keepList(world.context, { subject: 'devices', where: [] }),
  };
  const act = (user: string, verb: string, data: object, conversation = 'personal'): Promise<any> =>
    world.sandbox.act({
      user,
      conversation,
      inDialog: true,
      action: { type: 'Action.Submit', data: { verb, ...data } },
    });
  const clearJobs = () => world.context.store.write((db) => db.deleteFrom('jobs').execute());
  return { world, ids, act, idOf, clearJobs };
}

type Scene = Awaited<ReturnType<typeof scene>>;

/** What to say, what only a served answer holds, and who is served. */
const COMMANDS: Record<string, [text: string, served: RegExp, allowed: string[]]> = {
  help: ['help', /Ask me about your drives/, EVERYONE],
  whoami: ['whoami', /Object ID/, EVERYONE],
  device: ['device target', /TARGET/, VIEW],
  key: [`key ${guidOf('TARGET').slice(0, 8)}`, /TARGET/, VIEW],
  compliance: ['compliance', /TARGET|14 devices/, VIEW],
  devices: ['who is not compliant', /TARGET|13/, VIEW],
  volumes: ['forecast', /TARGET/, VIEW],
  alerts: ['alerts', /TARGET|14/, VIEW],
  'my devices': ['my laptop', /No device is assigned/, EVERYONE.slice(3)],
  audit: ['audit action escrow', /TARGET/, REVEAL],
  'why filling': ['why is target filling', /What is filling TARGET/, VIEW],
  'biggest folders': ['biggest folders on target', /Largest folders on TARGET/, VIEW],
  jobs: ['jobs', /No jobs/, EVERYONE.slice(3)],
  checks: ['checks', /1 failing/, VIEW],
  policy: ['policy target', /Policy of TARGET/, VIEW],
  history: ['history target', /HISTORY, NEWEST FIRST/, VIEW],
  was: ['was target encrypted today', /FROM HISTORY/, VIEW],
  trend: ['compliance trend', /14 devices/, VIEW],
  report: ['report', /waiting in/, EVERYONE.slice(3)],
  lost: ['lost target', /Mark TARGET as lost/, MANAGE],
  found: ['found target', /TARGET is not marked as lost/, MANAGE],
  ack: ['ack target', /^Acknowledged/, FIX],
  snooze: ['snooze target for 2 days', /^Snoozed/, FIX],
  unsnooze: ['unsnooze target', /^Ended the snooze/, FIX],
  take: ['take target', /^You took/, FIX],
  hand: ['hand target to operator@example.com', /^Handed/, FIX],
  note: ['note target: waiting', /^Put your note/, FIX],
  fix: ['fix target', /Fix TARGET/, FIX],
  'clean up': ['clean up target', /Free up space on TARGET/, FIX],
  rotate: ['rotate key target', /Rotate the recovery key of TARGET/, FIX],
  'update secure boot': ['update secure boot certificates on target', /certificates of TARGET/, FIX],
  exempt: ['exempt target', /Exempt TARGET/, MANAGE],
  unexempt: ['end exemption target', /TARGET has no exemption/, MANAGE],
  assign: ['assign target to nobody', /TARGET now belongs/, MANAGE],
  retire: ['retire target', /TARGET is retired/, MANAGE],
  revoke: ['revoke target', /TARGET is revoked/, MANAGE],
  subscribe: ['subscribe organization contoso location berlin', /now gets all alerts for Contoso in Berlin/, MANAGE],
  unsubscribe: ['unsubscribe', /no more alerts/, MANAGE],
  'test alert': ['test alert', /on its way/, EVERYONE.filter((user) => user.startsWith('admin'))],
  'reveal limit': ['reveal limit', /You may reveal 100/, EVERYONE.filter((user) => /^(custodian|admin)/.test(user))],
  'raise limit': ['raise reveal limit to 200 for me for 2 hours', /second person must approve/, ['admin']],
  'reset limit': ['reset reveal limit', /Everyone may reveal/, ['admin']],
  'rotate keys': ['rotate all keys', /Rotate \d+ recovery keys/, FIX],
  'rotation progress': ['rotation progress', /No rotation is running/, EVERYONE.slice(3)],
  'cancel rotation': [
    'cancel rotation',
    /No key was left to cancel/,
    EVERYONE.filter((user) => /^(operator|admin)/.test(user)),
  ],
  status: ['status', /Delivery is/, ['admin']],
  rollout: ['rollout halt', /No more queued fixes/, ['admin']],
  sync: ['sync status', /^(?!You are not allowed)/, ['admin']],
  autopilot: ['autopilot status', /^(?!You are not allowed)/, ['admin']],
};

/** Submits a dialog that the user opened, or with a pass of the admin's if the user could not. */
const submitting =
  (open: string, verb: string, data: (ids) => object) =>
  async (user: string, { ids, act, clearJobs }: Scene) => {
    await clearJobs();
    const passOf = async (opener) => buttonsOf(await act(opener, open, data(ids)))[0]?.data.pass;
    return act(user, verb, { ...data(ids), reason: 'other', pass: (await passOf(user)) ?? (await passOf('admin')) });
  };
const pressing =
  (verb: string, data: (ids) => object) =>
  (user: string, { ids, act }: Scene) =>
    act(user, verb, data(ids));

const withTwin = (press) => async (user: string, scene: Scene) => {
  const marked = { twin_id: await scene.idOf('devices', 'name', 'target-server'), reported_at: 1, revoked_at: null };
  await scene.world.context.store.write((db) =>
    db.updateTable('devices').set(marked).where('id', '=', scene.ids.device).execute(),
  );
  return press(user, scene);
};

const ALL = { subject: 'devices', where: [] };
const AUDITORS = EVERYONE.filter((user) => /^(custodian|admin)/.test(user));
const onKey = ({ key }) => ({ id: key });
const onJob = ({ device }) => ({ id: device, intent: 'fix' });
const onCheck = ({ device }) => ({ id: device, name: 'own' });
const onVolume = ({ device }) => ({ id: device, volumeId: 'system' });
const onAlert = ({ alert }) => ({ id: alert });
const onList = ({ list }) => ({ id: list });
const onGroup = ({ group }) => ({ id: group });

const ACTIONS: Record<
  string,
  [press: (user: string, scene: Scene) => Promise<unknown>, served: RegExp, allowed: string[]]
> = {
  'device.show': [pressing('device.show', onJob), /TARGET/, VIEW],
  'group.page': [pressing('group.page', onGroup), /TARGET|12/, VIEW],
  'list.devices': [pressing('list.devices', () => ({})), /TARGET|14/, VIEW],
  'list.filling': [pressing('list.filling', () => ({ days: 30 })), /TARGET/, VIEW],
  'list.show': [
    pressing('list.show', () => ({ query: { subject: 'devices', where: [], groupBy: 'location' } })),
    /14 devices/,
    VIEW,
  ],
  'chat.ask': [pressing('chat.ask', ({ device }) => ({ text: 'policy', id: device })), /TARGET/, VIEW],
  'history.show': [pressing('history.show', onJob), /TARGET/, VIEW],
  'history.list': [pressing('history.list', () => ({ query: ALL, since: 0 })), /TARGET/, VIEW],
  'list.export': [pressing('list.export', () => ({ query: { ...ALL, subject: 'audit' } })), /waiting in/, AUDITORS],
  'report.send': [pressing('report.send', () => ({ query: ALL })), /waiting in/, EVERYONE.slice(3)],
  'loss.mark': [pressing('loss.mark', onJob), /Choose the day/, MANAGE],
  'loss.statement': [pressing('loss.statement', onJob), /not marked as lost/, MANAGE],
  'loss.end': [pressing('loss.end', onJob), /not marked as lost/, MANAGE],
  'alert.take': [pressing('alert.take', onAlert), /is yours/, FIX],
  'alert.unsnooze': [pressing('alert.unsnooze', onAlert), /is over/, FIX],
  'alert.open': [pressing('alert.open', onAlert), /TARGET/, FIX],
  'alert.update': [pressing('alert.update', ({ alert }) => ({ id: alert, note: 'Waiting' })), /on the card/, FIX],
  'exemption.open': [pressing('exemption.open', onJob), /TARGET/, MANAGE],
  'exemption.end': [pressing('exemption.end', onJob), /TARGET/, MANAGE],
  'exemption.make': [pressing('exemption.make', onJob), /needs a reason/, MANAGE],
  'device.change': [submitting('exemption.end', 'device.change', onJob), /has no exemption/, MANAGE],
  'limit.raise': [
    pressing('limit.raise', () => ({ people: [sandboxUsers.admin.objectId], perHour: 300, hours: 1 })),
    /second person must approve/,
    ['admin'],
  ],
  'rotation.open': [pressing('rotation.open', onList), /Rotate \d+ recovery keys/, FIX],
  'rotation.progress': [pressing('rotation.progress', () => ({})), /No rotation is running/, EVERYONE.slice(3)],
  'rotation.start': [submitting('rotation.open', 'rotation.start', onList), /has begun/, FIX],
  'list.alerts': [pressing('list.alerts', () => ({})), /TARGET|14/, VIEW],
  'list.audit': [pressing('list.audit', () => ({ action: 'escrow' })), /TARGET/, REVEAL],
  'key.find': [pressing('key.find', ({ device }) => ({ terms: [device] })), /TARGET/, VIEW],
  'key.open': [pressing('key.open', onKey), /TARGET/, REVEAL],
  'key.reveal': [submitting('key.open', 'key.reveal', onKey), new RegExp(passwordOf('TARGET')), REVEAL],
  'alert.acknowledge': [pressing('alert.acknowledge', ({ alert }) => ({ id: alert })), /^Acknowledged/, FIX],
  'alert.snooze': [pressing('alert.snooze', ({ alert }) => ({ id: alert, hours: 4 })), /^Snoozed/, FIX],
  'job.open': [pressing('job.open', onJob), /TARGET/, FIX],
  'job.start': [submitting('job.open', 'job.start', onJob), /^Started/, FIX],
  'check.show': [pressing('check.show', onCheck), /Broken/, VIEW],
  'check.open': [pressing('check.open', onCheck), /Fix own on TARGET/, FIX],
  'check.again': [pressing('check.again', onCheck), /will run own again/, FIX],
  'cleanup.open': [pressing('cleanup.open', onVolume), /TARGET/, FIX],
  'cleanup.start': [submitting('cleanup.open', 'cleanup.start', onVolume), /^Started/, FIX],
  'bulk.open': [pressing('bulk.open', onGroup), /Fix 12 devices/, FIX],
  'bulk.start': [submitting('bulk.open', 'bulk.start', onGroup), /^Queued fixes for 12/, FIX],
  'group.acknowledge': [
    async (user, { world, ids, act }) => {
      await world.context.store.write((db) => db.updateTable('alerts').set({ acknowledged_by: null }).execute());
      return act(user, 'group.acknowledge', onGroup(ids));
    },
    /^Acknowledged 12/,
    FIX,
  ],
  'job.cancel': [
    async (user, { world, ids, act, clearJobs }) => {
      await clearJobs().then(() => world.startJob(ids.device, { kind: 'comply' }));
      return act(user, 'job.cancel', { id: (await world.job(ids.device)).id });
    },
    /is cancelled/,
    FIX,
  ],
  'device.readmit': [
    async (user, { world, ids, act }) => {
      await world.context.store.write((db) =>
        db.updateTable('devices').set({ revoked_at: 1 }).where('id', '=', ids.device).execute(),
      );
      return act(user, 'device.readmit', { id: ids.device });
    },
    /may enroll again/,
    MANAGE,
  ],
  'sample.press': [pressing('sample.press', () => ({})), /That works/, EVERYONE],
  'sample.open': [pressing('sample.open', () => ({})), /Dialogs open/, EVERYONE],
  'channel.subscribe': [
    async (user, { world, act }) => {
      await world.context.store.write((db) => db.deleteFrom('channels').execute());
      return act(user, 'channel.subscribe', {}, 'channel');
    },
    /now gets/,
    scoped.flatMap(({ user, role }) => (role === 'admin' ? user : [])).concat('admin'),
  ],
  'channel.remove': [
    async (user, { world, act }) => {
      await world.say('admin', 'subscribe', 'channel');
      return act(user, 'channel.remove', { id: 'Sandbox / channel' });
    },
    /no more alerts/,
    ['admin'],
  ],
  'twin.open': [withTwin(pressing('twin.open', onJob)), /TARGET-SERVER/, MANAGE],
  'twin.settle': [
    withTwin(submitting('twin.open', 'twin.settle', ({ device }) => ({ id: device, choice: 'older' }))),
    /older device is retired/,
    MANAGE,
  ],
  'approval.decide': [
    async (user, { world, act, idOf }) => {
      await reveal(world, 'requester', 'target-server');
      return act(user, 'approval.decide', { id: await idOf('approvals', 'state', 'pending'), decision: 'denied' });
    },
    /turned down/,
    REVEAL,
  ],
};

test('every command and action has a row', () => {
  expect(Object.keys(COMMANDS).sort()).toEqual(Object.keys(commands).sort());
  expect(Object.keys(ACTIONS).sort()).toEqual(Object.keys(actions).sort());
});

/** Who gets a served answer. Whoever is told that they are not allowed is in the audit log too. */
async function servedAmong({ world }: Scene, served: RegExp, attempt: (user: string) => Promise<unknown>) {
  const result: string[] = [];
  for (const user of EVERYONE) {
    const before = (await world.audit()).length;
    const answer = textOf(await attempt(user));
    expect(answer).not.toContain('Something went wrong');
    if (served.test(answer)) result.push(user);
    const refusals = (await world.audit())
      .slice(before)
      .filter(
        ({ outcome, actor_id }) => outcome === 'refused' && actor_id === { ...sandboxUsers, ...users }[user].objectId,
      );
    expect([user, answer, refusals.length > 0]).toEqual([user, answer, /not allowed|Your helpdesk can/.test(answer)]);
  }
  return result.sort();
}

test('commands serve those whose role and scope allow it', { timeout: 180_000 }, async () => {
  const shared = await scene();
  const { world } = shared;
  for (const [name, [text, served, allowed]] of Object.entries(COMMANDS)) {
    const inChannel = name.endsWith('subscribe');
    const attempt = async (user) => {
      if (inChannel) await world.say('admin', COMMANDS.subscribe[0], 'channel');
      return inChannel ? world.say(user, text, 'channel') : world.confirm(user, text);
    };
    expect([name, await servedAmong(shared, served, attempt)]).toEqual([name, [...allowed].sort()]);
  }
});

test('buttons and dialogs serve those whose role and scope allow it', { timeout: 180_000 }, async () => {
  const shared = await scene();
  for (const [verb, [press, served, allowed]] of Object.entries(ACTIONS)) {
    await shared.clearJobs();
    expect([verb, await servedAmong(shared, served, (user) => press(user, shared))]).toEqual([
      verb,
      [...allowed].sort(),
    ]);
  }
});

test('suggestions and the search box keep to the scope too', async () => {
  const shared = await scene();
  const { world } = shared;
  expect(await servedAmong(shared, /TARGET/, (user) => world.say(user, 'targte'))).toEqual([...VIEW].sort());
  const searched = (user) =>
    world.sandbox
      .search({ user, query: 'targ' })
      .then(({ composeExtension }: any) => composeExtension.attachments ?? { value: composeExtension.text });
  expect(await servedAmong(shared, /TARGET/, searched)).toEqual([...VIEW].sort());
});

test('a channel shows only what it subscribes to, whoever asks', async () => {
  const { world, ids, act } = await scene();
  await world.say('admin', 'subscribe location Paris', 'channel');
  for (const text of ['target', 'targte', 'key target', 'compliance', 'forecast', 'alerts', 'audit', 'list devices']) {
    expect([text, await world.ask('admin', text, 'channel')]).toEqual([
      text,
      expect.not.stringMatching(/TARGET|14 (devices|open)/),
    ]);
  }
  expect(textOf(await act('admin', 'device.show', onJob(ids), 'channel'))).toContain('not subscribed to that device');
  await world.say('admin', 'unsubscribe', 'channel');
  expect(await world.ask('admin', 'compliance', 'channel')).toContain('this conversation has no subscription');
});

test('card data that is altered, replayed, sent by someone else or sent outside a dialog does nothing', async () => {
  const { world, ids, act, idOf } = await scene();
  const { data } = buttonOf(await act('custodian', 'key.open', onKey(ids)), 'Reveal');
  const filled = { ...data, reason: 'other' };
  const outside = (action) => world.sandbox.act({ user: 'custodian', conversation: 'channel', action });
  const refused = [
    await act('admin', 'key.reveal', filled),
    await act('custodian', 'key.reveal', { ...filled, id: await idOf('recovery_keys', 'key_id', guidOf('TARGET-1')) }),
    await act('custodian', 'key.reveal', { ...filled, pass: 'made up' }),
    await act('operator', 'key.reveal', { ...filled, role: 'admin', actor: sandboxUsers.admin.objectId }),
    await outside({ type: 'Action.Execute', verb: 'key.reveal', data: filled }),
    await outside({ type: 'Action.Submit', data: filled }).then(() => world.sandbox.messages().at(-1)),
  ];
  expect(textOf(await act('custodian', 'key.reveal', filled))).toContain(passwordOf('TARGET'));
  refused.push(await act('custodian', 'key.reveal', filled));
  expect(refused.map(textOf)).toEqual(refused.map(() => expect.stringContaining('not allowed')));

  const start = buttonOf(await act('operator', 'job.open', onJob(ids)), 'Start').data;
  await act('operator', 'job.start', { ...start, intent: 're-encrypt', goal: { kind: 'suspend' } });
  expect((await world.job(ids.device)).goal).toEqual({ kind: 'comply' });
  for (const verb of [...Object.keys(actions), 'constructor']) {
    for (const junk of [
      { id: { $ne: '' }, page: -1, terms: 'x' },
      { id: '\0', page: 1.5, terms: ['\0'] },
      { id: 'none', pass: 'x', volumeId: 'x', intent: 'fix', hours: 4, decision: 'approved', terms: [], days: 1 },
    ]) {
      expect([verb, textOf(await act('admin', verb, junk))]).toEqual([
        verb,
        expect.not.stringContaining('Something went wrong'),
      ]);
    }
  }
});

test('whoami explains roles, scopes and being a guest', async () => {
  const named = { role: 'viewer', users: [users.guest.objectId] };
  const world = await createWorld({ users, config: { access: { grants: [...grants, named] } } });
  expect(await world.ask('operator-here', 'whoami')).toContain(
    'Scope: organization contoso; location berlin. Granted to you by name.',
  );
  expect(await world.ask('stranger', 'whoami')).toMatch(new RegExp(`no role[^]*${sandboxUsers.stranger.objectId}`));
  expect(await world.ask('guest', 'whoami')).toMatch(/guest: viewer[\s\S]*You count as a guest/);
});
