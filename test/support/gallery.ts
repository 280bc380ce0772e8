// Every card, built from data whose free text and list lengths the caller chooses.

import { commands } from '../../bot/chat/commands.js';
import { alertCard } from '../../cards/alert.js';
import { approvalCard } from '../../cards/approval.js';
import { changeCard } from '../../cards/change.js';
import { checkCountsCard, checkDialog } from '../../cards/checks.js';
import { choicesCard } from '../../cards/choices.js';
import { bulkDialog, cleanUpDialog, jobDialog } from '../../cards/confirm.js';
import { countsCard } from '../../cards/counts.js';
import { deviceCard } from '../../cards/device.js';
import { exemptionCard } from '../../cards/exemption.js';
import { groupCard } from '../../cards/group.js';
import { handOverDialog } from '../../cards/hand-over.js';
import { helpCard, welcomeCard } from '../../cards/help.js';
import { historyCard, pastCard } from '../../cards/history.js';
import { jobCard } from '../../cards/job.js';
import { keysCard } from '../../cards/keys.js';
import { listCard } from '../../cards/lists.js';
import { foundCard, lossCard, statementCard } from '../../cards/lost.js';
import { lockedOutCard, messageCard, noticeCard, notUnderstoodCard, refusalCard } from '../../cards/message.js';
import { offerCard } from '../../cards/offer.js';
import { policyCard } from '../../cards/policy.js';
import { passwordDialog, revealDialog } from '../../cards/reveal.js';
import { rotationCard, rotationProgressCard } from '../../cards/rotation.js';
import { sampleCard, sampleDialog } from '../../cards/sample.js';
import { statusCard } from '../../cards/status.js';
import { summaryCard } from '../../cards/summary.js';
import { threadReplyCard } from '../../cards/thread-reply.js';
import { pastListCard, trendCard } from '../../cards/trend.js';
import { twinDialog } from '../../cards/twins.js';
import { whoamiCard } from '../../cards/whoami.js';
import { deviceViewOf, newDevice } from '../../services/fleet/devices.js';
import { GB } from '../../services/model/bytes.js';
import { cleanUpTargets } from '../../services/model/step.js';
import { DAY, HOUR } from '../../services/model/time.js';
import { where } from '../../services/queries/query.js';
import { configSchema } from '../../services/settings/config.js';
import { explainPolicy } from '../../services/settings/resolve-policy.js';
import { diskSpaceCards } from './disk-space.js';
import { historySamples } from './history-samples.js';
import { guidOf, passwordOf } from './reports.js';

const now = Date.parse('2026-11-02T09:00:00Z');
const moment = { now, timeZone: 'Europe/Berlin' };

/** `t` stands in for each text that a device or a person supplies; lists get `length` items, pages at most a page. */
export function everyCard(t: (ordinary: string) => string, length: number): Record<string, any> {
  const some = (make, most = Infinity) => Array.from({ length: Math.min(length, most) }, (_, n) => make(n));
  const page = (make, size = 10) => ({ items: some(make, size), total: length * 12, page: length > 0 ? 1 : 0, size });
  const place = { organization: 'contoso', location: 'berlin' };
  const deviceOf = (name, more = {}): any => ({
    ...deviceViewOf(newDevice({ hostname: t(name), serialNumber: t('PF3TEST1') }, place, now - 90 * DAY)),
    user: t('owner@example.com'),
    reportedAt: now - HOUR / 3,
    verdict: 'non-compliant',
    cause: 'suspended',
    ...more,
  });
  const [laptop, server] = [
    deviceOf('FIN-LT-042', { owner: t('owner@example.com') }),
    deviceOf('SQL01', { role: 'server' }),
  ];
  const outlook = {
    trend: 'filling',
    fullAt: now + 4 * DAY,
    earliest: now + 3 * DAY,
    latest: now + 7 * DAY,
    bytesPerDay: 6 * GB,
    since: now - 5 * DAY,
  };
  const volume = (n = 0): any => ({
    id: `v${n}`,
    mountPoint: t(`${'CDEF'[n % 4]}:`),
    size: 256 * GB,
    free: 24 * GB,
    status: { outlook, warning: n === 0 ? { kind: 'forecast', severity: 'warning' } : null },
  });
  const samples = Array.from({ length: Math.min(length * 112, 5000) }, (_, n) => ({
    at: now - n * HOUR,
    free: (24 + Math.min(n, 120) / 4 + (n % 24) / 12) * GB,
  })).reverse();
  const finding = (n): any => {
    const [code, severity, message] = [
      ['suspended', 'critical', 'Protection of C: is off.'],
      ['wrong-cipher', 'warning', 'C: uses AES-CBC 128, and policy asks for XTS-AES 128.'],
      ['secure-boot-off', 'advice', 'Secure Boot is off.'],
    ][n % 3];
    return { code, severity, volumeId: 'v0', mountPoint: 'C:', message: t(message) };
  };
  const on = { volumeId: 'v0', mountPoint: t('C:'), guard: guidOf('key') };
  const step = (n): any => ({
    step: ['add-recovery-password', 'resume-conversion', 'resume-protection'][n % 3],
    ...on,
  });
  const job = (more = {}): any => ({
    id: 'job',
    deviceId: laptop.id,
    goal: { kind: 'comply' },
    state: 'running',
    requestedBy: t('Operator'),
    createdAt: now - HOUR / 6,
    finishedAt: null,
    step: step(2),
    attempts: some((n) => ({ step: step(n), outcome: 'done' })).slice(1),
    note: null,
    ...more,
  });
  const cleaned = job({
    goal: { kind: 'clean-up' },
    state: 'done',
    finishedAt: now,
    step: null,
    note: t('Freed 36 GB.'),
    attempts: some(
      (n) => ({ step: { step: 'clean-up', target: cleanUpTargets[n], ...on }, outcome: 'done', freedBytes: 12 * GB }),
      7,
    ),
  });
  const alert = (kind, more = {}): any => ({
    id: 'alert',
    deviceId: laptop.id,
    kind,
    subject: 'v0',
    cause: 'suspended',
    severity: 'critical',
    summary: t('C: BitLocker is suspended'),
    openedAt: now - 2 * HOUR,
    resolvedAt: null,
    acknowledgedBy: null,
    snoozedUntil: null,
    ...more,
  });
  const view = (kind, more = {}, parts = {}): any => ({
    alert: alert(kind, more),
    device: kind === 'bitlocker' ? laptop : server,
    volume: kind === 'space' ? { ...volume(), samples } : null,
    findings: some(finding),
    job: null,
    ...parts,
  });
  const check = (n = 0): any => ({
    name: ['smb1', 'edge-repair', 'office-crashes'][n] ?? `check-${n}`.padEnd(40, 'x'),
    title: t('SMB1 is installed'),
    severity: 'warning',
    outcome: ['failed', 'unknown', 'passed'][n % 3],
    output: t('SMB1 is installed. In 30 days it was used by 10.0.4.17 (212 times).'),
    advice: some(() => t('Update or replace whatever still uses SMB1.').slice(0, 60), 30).join('\n'),
    at: now - HOUR,
    hasFix: true,
  });
  const listed = (n) => ({
    ...alert('bitlocker', { acknowledgedBy: n === 1 ? t('Operator') : null }),
    ...place,
    hostname: t(`HR-LT-00${n}`),
  });
  const filling = (n) => ({ ...volume(n), deviceId: server.id, hostname: t(`SQL0${n + 1}`) });
  const key = (n = 0): any => ({
    id: `k${n}`,
    keyId: guidOf(`key${n}`),
    hostname: t('FIN-LT-042'),
    serial: t('pf3test1'),
    ...place,
    mountPoint: t('C:'),
    state: n === 1 ? 'earlier' : 'current',
    keysHeldIn: n ? 'vault' : 'both',
    createdAt: now - (n + 1) * 30 * DAY,
    replacedAt: now - 30 * DAY,
    revealedAt: n === 1 ? now - 30 * DAY : null,
    conflict: n >= 2,
    damaged: n >= 3,
  });
  const counts = (n) => ({
    compliant: 120 * length - 4 * n,
    'non-compliant': 4 * (length + n),
    unknown: 3 * length,
    unsupported: length,
    exempt: length,
  });
  const summary: any = {
    at: now,
    counts: counts(0),
    causes: some((n) => ({ cause: finding(n).code, devices: 7 - n }), 5),
    worst: some((n) => deviceOf(`HR-LT-00${n}`), 5),
    keysHeldIn: { vault: 100 * length, both: 20 * length, entra: length, nowhere: length },
    recoveryGroups: some((n) => ({ group: t(`ThinkPad T14, BIOS 1.4${n}`), devices: 3 }), 5),
    revealedNotRotated: length,
    filling: { items: some(filling, 5), total: 2 * length },
  };
  const bitLocker = {
    status: 'FullyEncrypted',
    protection: 'Off',
    method: 'XtsAes128',
    protectors: [{ type: 'Tpm' }, { type: 'RecoveryPassword' }],
  };
  const facts = {
    manufacturer: t('LENOVO'),
    model: t('ThinkPad T14'),
    os: { edition: t('Enterprise'), build: t('26100') },
  };
  const detail: any = {
    device: laptop,
    state:
      length === 0
        ? undefined
        : {
            device: facts,
            findings: some(finding),
            volumes: some((n) => ({ ...volume(n), label: t('Data'), bitLocker })),
          },
    volumes: some(volume),
    keys: some(key),
    job: length > 5 ? job({ state: 'failed', finishedAt: now, note: t('Failed.') }) : null,
    goals: [{ kind: 'comply' }, { kind: 'rotate' }, { kind: 'reseal' }, { kind: 'back-up', to: 'entra' }],
    cures: [],
    alerts: some(listed),
    exemption: null,
  };
  const approval = (state): any => ({
    id: 'a',
    state,
    requester: t('Custodian'),
    approver: state === 'pending' ? null : t('Admin'),
    expiresAt: now + HOUR,
    request: {
      subject: { kind: 'reveal', id: 'k' },
      summary: t('Reveal key 3F9A21C4 of SQL01'),
      reason: t('locked-out: INC42'),
    },
  });
  const entry = (n) => ({
    seq: 90 - n,
    at: new Date(now - n * HOUR).toISOString(),
    actor: t('Custodian'),
    action: 'key.reveal',
    outcome: n === 1 ? 'refused' : 'ok',
    hostname: t('FIN-LT-042'),
    keyId: guidOf('key'),
    reason: t('locked-out: INC42'),
    detail: null,
  });
  const measured: any = {
    at: now,
    targets: some((n) => ({ target: cleanUpTargets[(2 * n) % 7], bytes: n === 3 ? null : (n + 1) * 3.4 * GB }), 16),
    largestFolders: some((n) => ({ path: t(`C:\\Logs\\_day_${n}`), bytes: 20 * GB }), 10),
  };
  const subscription = { organizations: ['contoso'], severity: 'warning' };
  const warning = { severity: 'warning', cause: 'low-space' };

  const past = historySamples(laptop, now, t, some);
  return {
    'space alert': alertCard(view('space', warning), moment),
    'threshold alert': alertCard(
      view(
        'space',
        { acknowledgedBy: t('Operator'), snoozedBy: t('Operator'), snoozedUntil: now + DAY },
        {
          volume: {
            ...volume(),
            free: 2 * GB,
            samples: [],
            status: { outlook: { trend: 'too-little-history' }, warning: { kind: 'threshold', severity: 'critical' } },
          },
        },
      ),
      moment,
    ),
    'resolved alert': alertCard(
      view('space', { resolvedAt: now, resolution: t('Recovered: 60 GB free.') }, { job: cleaned }),
      moment,
    ),
    'BitLocker alert': alertCard(view('bitlocker', {}, { job: job() }), moment),
    'silent alert': alertCard(view('silent'), moment),
    escalation: threadReplyCard({
      news: 'escalated',
      hostname: t('SQL01'),
      summary: t('C: has 2 GB free'),
      group: true,
      mentions: some((n) => ({ id: guidOf(`${n}`), name: `On call ${n + 1}` }), 10),
    }),
    group: groupCard({
      id: 'g',
      rule: 'rollout',
      open: length * 12,
      critical: length,
      resolved: 0,
      unacknowledged: length,
      fixing: length,
      causes: some((n) => ({ cause: finding(n).code, alerts: 12 })),
      members: page(listed),
    } as any),
    history: historyCard(past.timeline, {}, 0, moment),
    'past state': pastCard(past.timeline, { ...past.day, about: 'protection', isPlain: true }, past.last, moment),
    trend: trendCard(past.trend, past.query, { stated: [t('laptops')] }, moment),
    'past list': pastListCard(page(past.span), past.query, past.day, { stated: [t('not compliant')] }, moment),
    loss: lossCard(laptop, { day: '2026-10-30', time: '' }, moment),
    found: foundCard(laptop),
    statement: statementCard(past.statement),
    summary: summaryCard(
      { ...summary, breakdown: past.breakdown },
      { stated: ['in Berlin'], dataDrives: 'everywhere' },
      moment,
    ),
    digest: summaryCard(summary, {}, moment, {
      summary,
      history: some((n) => ({ at: now - (n + 1) * DAY, counts: counts(n + 1) }), 30).reverse(),
      alerts: { opened: 4, resolved: 7 },
      checkpoint: `812.${'0f'.repeat(16)}.${'a1'.repeat(16)}`,
    }),
    device: deviceCard({ ...detail, checks: some(check) }, moment),
    'shared device': deviceCard(
      {
        ...detail,
        device: { ...laptop, verdict: 'exempt' },
        exemption: { reason: t('Holds no data'), until: now + 90 * DAY },
      },
      moment,
      true,
    ),
    choices: choicesCard(
      'Which device do you mean?',
      [laptop, ...some((n) => deviceOf(`FIN-LT-04${n}`))],
      moment,
      'key fin-lt',
    ),
    'device list': listCard(
      page((n) => deviceOf(`HR-LT-00${n}`)),
      { subject: 'devices', where: [where('verdict', 'non-compliant'), where('place', 'berlin')] },
      moment,
      { stated: ['in Berlin', 'not compliant'], fixAll: 'list:1', dataDrives: 'everywhere' },
    ),
    'filling list': listCard(
      page(filling),
      { subject: 'volumes', where: [where('fullWithinDays', 7), where('role', 'server')] },
      moment,
    ),
    'alert list': listCard(page(listed), { subject: 'alerts', where: [] }, moment),
    counts: countsCard(
      some((n) => ({ group: t(`site ${n}`), count: 40 - n, compliant: 30 - n, exempt: 1 })),
      { subject: 'devices', where: [], groupBy: 'model' },
      0,
    ),
    'near keys': keysCard(page(key, 5), [], moment, { near: '3F9A21C5' }),
    'not understood': notUnderstoodCard([t('cracked screen')], false, {
      title: 'Show devices: servers',
      query: { subject: 'devices', where: [where('role', 'server')] },
      summary: false,
    }),
    'locked out': lockedOutCard(t('Call extension 4357')),
    'offer to fix': offerCard('fix', detail),
    'confirm retire': changeCard(laptop, { change: 'retire' }, 'pass'),
    exemption: exemptionCard(laptop, { reason: '', until: '' }),
    'hand over': handOverDialog('id', laptop.hostname, t('C: has 3 GB free')),
    policy: policyCard(
      laptop,
      explainPolicy(configSchema.parse({ policy: { forecast: { daysToLead: 3 } } }), laptop),
      moment,
    ),
    'sample alert': sampleCard(),
    'sample dialog': sampleDialog(),
    'escalation in person': threadReplyCard({
      news: 'escalated',
      alertId: 'alert',
      hostname: t('SQL01'),
      summary: t('C: has 0 B free'),
      group: false,
      mentions: [],
      inPerson: { deviceId: server.id, last: true },
    }),
    'twin dialog': twinDialog({ older: laptop, newer: deviceOf('FIN-LT-042', { reportedAt: now }) }, 'pass', moment),
    'twin notice': noticeCard({
      title: 'One machine seems to be listed twice',
      text: t('FIN-LT-042 reports as a new device.'),
      twinId: laptop.id,
    }),
    'revoked device': deviceCard({ ...detail, device: { ...laptop, revokedAt: now - DAY }, twinId: laptop.id }, moment),
    'one key': keysCard({ items: [key()], total: 1, page: 0, size: 5 }, ['3f9a21c4'], moment),
    'several keys': keysCard(page(key, 5), ['fin-lt-042'], moment),
    'reveal dialog': revealDialog(
      { key: key(), ticketPattern: 'INC\\d+', needsApproval: false, otherHomes: 1 },
      'pass',
      moment,
      {
        problem: t('The note must name a ticket.'),
        reason: 'other',
        note: 'soon',
      },
    ),
    'password dialog': passwordDialog({ key: key(), password: passwordOf('gallery'), rotateAt: now + HOUR }, moment),
    'fix dialog': jobDialog(
      {
        device: laptop,
        goal: { kind: 'comply' },
        plan: { steps: some(step), restart: 'needed', blocked: length === 3 ? null : t('Unlock D: first.') },
        instead: [],
        needsApproval: false,
      },
      'pass',
    ),
    'clean-up dialog': cleanUpDialog(
      {
        device: server,
        volumeId: 'v0',
        mountPoint: t('C:'),
        measured: length === 0 ? null : measured,
        profilesNeedApproval: true,
      },
      'pass',
      moment,
    ),
    'bulk dialog': bulkDialog(
      {
        alertIds: some(String),
        goals: [{ kind: 'comply' }],
        atOnce: 25,
        mayRestart: true,
        mayReEncrypt: false,
        tooOld: 2,
        halts: [t('Halted for Latitude 5440, BIOS 1.2: PC1 started through recovery after its update.')],
        needsApproval: false,
      },
      'g',
      'pass',
    ),
    'failed job': jobCard(
      job({
        state: 'failed',
        finishedAt: now,
        step: null,
        note: t('"Encrypt C:" failed (0x80310030). A bootable disc is inserted. Eject it and restart.'),
      }),
      t('FIN-LT-042'),
      moment,
    ),
    'pending approval': approvalCard(approval('pending'), moment),
    'granted approval': approvalCard(approval('approved'), moment),
    audit: listCard(
      page(entry),
      { subject: 'audit', where: [where('device', t('fin-lt-042').slice(0, 255)), where('period', 'last 7 days')] },
      moment,
    ),
    whoami: whoamiCard({
      id: guidOf('me'),
      name: t('Operator'),
      guest: false,
      groupsUnknown: false,
      roles: some((n) => ({
        role: ['operator', 'viewer', 'custodian'][n % 3],
        group: n ? guidOf('group') : null,
        organizations: ['contoso'],
      })),
      audience: [subscription],
      conversation: null,
    } as any),
    rotation: rotationCard(
      { about: t('workstations, in Berlin'), devices: 1200, keys: 1340, leftOut: 12, atOnce: 25, needsApproval: false },
      'list:1',
      'pass',
    ),
    'rotation-progress': rotationProgressCard(
      some((n) => ({
        askedAt: moment.now - n * DAY,
        askedBy: t('Operator'),
        keys: 1340,
        replaced: 900,
        waiting: 437,
        stopped: 3,
      })),
      false,
      moment,
    ),
    'check alert': alertCard(view('check', { subject: 'smb1', severity: 'warning' }, { check: check() }), moment),
    'check result': checkDialog(server, check(), moment),
    'check counts': checkCountsCard(
      some((n) => ({ ...check(n), check: check(n).name, failed: Math.max(0, 41 - 29 * n), unknown: n, passed: 900 })),
      [where('place', 'berlin')],
      'In Berlin',
    ),
    'devices failing a check': listCard(
      page((n) => ({ ...deviceOf(`FILE0${n}`), checks: [check()] })),
      { subject: 'devices', where: [where('failing', 'smb1')] },
      moment,
      { fixAll: 'list:1', stated: ['failing the check smb1'] },
    ),
    status: statusCard({
      version: '1.0.0',
      database: 'sqlite',
      delivery: { waiting: length, longestWait: HOUR, problem: t('Teams answered 503.') },
      channels: some((n) => ({
        name: t(`IT / Alerts ${n + 1}`),
        subscription,
        problem: n === 1 ? t('Teams answered 403.') : null,
      })),
      webhooks: some((n) => ({
        name: t(`psa-${n}`),
        waiting: n,
        problem: n === 1 ? t('The receiver answered 500.') : null,
      })),
      rollout: { halted: true, running: 2, queued: 40, failed: 5 },
    }),
    notice: noticeCard({
      title: 'Recovery key revealed',
      text: t('Custodian saw key 3F9A21C4 of FIN-LT-042.'),
      lines: some(() => t('One of the particulars.')),
    }),
    message: messageCard(t('FIN-LT-042 is retired. Its keys are kept.')),
    refusal: refusalCard(t('You are not allowed to do that: it needs the custodian or admin role.')),
    help: helpCard(Object.values(commands)),
    welcome: welcomeCard(false),
    ...diskSpaceCards(t, length),
  };
}

export const HOSTILE = '**b** [l](http://x) {{DATE(2020-01-01T00:00:00Z)}} <at>All</at> \\_a\\b';

const hostile = everyCard(() => HOSTILE, 1);

export const gallery = [
  ...Object.entries(everyCard((ordinary) => ordinary, 3)),
  ...['BitLocker alert', 'device', 'several keys'].map((name) => [`${name}, hostile`, hostile[name]]),
].map(([name, { content }]) => ({ name, card: content }));
