// Reading alerts and groups, for cards and lists.

import { sql } from 'kysely';
import { authorize } from '../access/authorize.js';
import type { Actor, Scope } from '../access/types.js';
import { type AlertQuery, alertById, alertViewOf, groupMembers } from '../alerts/alerts.js';
import { cleanUpsOf, RECURRING } from '../alerts/clean-up-first.js';
import type { PlacedAlert } from '../alerts/types.js';
import { deviceById, deviceViewOf } from '../fleet/devices.js';
import { diagnosisOf } from '../fleet/diagnosis.js';
import { readState, volumeViewOf } from '../fleet/state.js';
import { historyOf } from '../fleet/volumes.js';
import { samplesOf } from '../forecast/history.js';
import { recentJobs } from '../jobs/jobs.js';
import { Failure } from '../model/errors.js';
import { mapPage } from '../model/page.js';
import { postById } from '../outbox/outbox.js';
import type { Context, Reader } from '../store/context.js';
import { countOf, pageOf } from '../store/page.js';
import { checksOfDevice } from './checks.js';
import type { AlertDetail, AlertListing, GroupView } from './types.js';

const GROUP_PAGE = 10;

export async function alertDetail(context: Reader, id: string): Promise<AlertDetail> {
  const alert = await alertById(context, id);
  const volumes = context.db.selectFrom('volumes').selectAll().where('device_id', '=', alert.device_id);
  const volume = await volumes.where('id', '=', alert.subject).executeTakeFirst();
  const job = (await recentJobs(context, alert.device_id)).find(({ goal, createdAt, finishedAt }) => {
    const subject = goal.kind === 'clean-up' ? goal.volumeId : goal.kind === 'check' && goal.name;
    const related = subject ? subject === alert.subject : alert.kind === 'bitlocker';
    return related && (finishedAt ?? Infinity) >= alert.opened_at && createdAt <= (alert.resolved_at ?? Infinity);
  });
  const [device, state] = [await deviceById(context, alert.device_id), await readState(context, alert.device_id)];
  const checks = alert.kind === 'check' ? await checksOfDevice(context, alert.device_id) : [];
  return {
    check: checks.find(({ name }) => name === alert.subject),
    alert: alertViewOf(alert),
    device: deviceViewOf(device),
    volume: volume ? { ...volumeViewOf(volume), samples: samplesOf(await historyOf(context, device, volume)) } : null,
    findings: alert.kind === 'bitlocker' ? (state?.findings ?? []) : [],
    diagnosis: diagnosisOf(state, alert.subject, 'channel'),
    recurring: volume && (await cleanUpsOf(context, alert)).isRecurring ? RECURRING : undefined,
    job: job ?? null,
  };
}

export const alertListingOf = ({ hostname, organization, location, ...alert }: PlacedAlert): AlertListing => ({
  ...alertViewOf(alert),
  hostname,
  organization,
  location,
});

/** "critical" sorts before "warning". */
const urgentFirst = (query: AlertQuery): AlertQuery =>
  query.orderBy(sql`resolved_at is not null`).orderBy('severity').orderBy('name').orderBy('alerts.id');

export async function groupView(context: Reader, scope: Scope, id: string, page: number): Promise<GroupView> {
  const post = await postById(context, id);
  if (post?.kind !== 'group') throw new Failure('not-found', 'That group is no longer kept.');
  const all = groupMembers(context, scope, id);
  const open = all.where('resolved_at', 'is', null);
  const tallies = await open
    .clearSelect()
    .select([
      'alerts.cause',
      'severity',
      (eb) => eb.fn.countAll<number>().as('alerts'),
      (eb) => eb.fn.count<number>('acknowledged_by').as('acknowledged'),
    ])
    .groupBy(['alerts.cause', 'severity'])
    .execute();
  const sum = (rows: typeof tallies, field: 'alerts' | 'acknowledged' = 'alerts'): number =>
    rows.reduce((total, row) => total + row[field], 0);
  const causes = [...new Set(tallies.map(({ cause }) => cause))].map((cause) => ({
    cause,
    alerts: sum(tallies.filter((row) => row.cause === cause)),
  }));
  const members = await pageOf(urgentFirst(all), { page, size: GROUP_PAGE });
  const working = context.db.selectFrom('jobs').select('device_id').where('finished_at', 'is', null);
  return {
    id,
    rule: post.ref,
    open: sum(tallies),
    critical: sum(tallies.filter(({ severity }) => severity === 'critical')),
    resolved: members.total - sum(tallies),
    unacknowledged: sum(tallies) - sum(tallies, 'acknowledged'),
    fixing: await countOf(open.where('device_id', 'in', working)),
    causes: causes.sort((a, b) => b.alerts - a.alerts),
    members: mapPage(members, alertListingOf),
  };
}

export async function readGroup(context: Context, actor: Actor, id: string, page: number): Promise<GroupView> {
  return groupView(context, await authorize(context, actor, 'view', { action: 'alert.list' }), id, page);
}
