// Reading alerts and groups, for cards and lists.

import { sql } from 'kysely';
import { authorize } from '../access/authorize.js';
import type { Actor, Scope } from '../access/types.js';
import { type AlertQuery, alertById, alertViewOf, groupMembers } from '../alerts/alerts.js';
import { cleanUpsOf, RECURRING } from '../alerts/clean-up-first.js';
import { fixedBy } from '../alerts/observe.js';
import type { Alert, PlacedAlert } from '../alerts/types.js';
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
import { URGENT_FIRST } from './orders.js';
import type { AlertDetail, AlertListing, GroupView } from './types.js';

const GROUP_PAGE = 10;
/** SQLite limits the depth of an expression. */
const JOBS_A_QUERY = 100;

/** The latest job that was meant to end the alert. */
async function fixOf(context: Reader, alert: Alert): Promise<AlertDetail['job']> {
  const itself = context.db.selectFrom('alerts').where('id', '=', alert.id);
  for (const job of await recentJobs(context, alert.device_id)) {
    const overlaps =
      (job.finishedAt ?? Infinity) >= alert.opened_at && job.createdAt <= (alert.resolved_at ?? Infinity);
    if (overlaps && (await itself.select('id').where(fixedBy(job.goal)).executeTakeFirst())) return job;
  }
  return null;
}

/** How many of these alerts have an unfinished job that is meant to end them. */
async function countBeingFixed({ db }: Reader, alerts: AlertQuery): Promise<number> {
  const jobs = await db
    .selectFrom('jobs')
    .select(['device_id', 'goal'])
    .where('finished_at', 'is', null)
    .where('device_id', 'in', alerts.clearSelect().select('alerts.device_id'))
    .execute();
  let count = 0;
  for (let first = 0; first < jobs.length; first += JOBS_A_QUERY) {
    const some = jobs.slice(first, first + JOBS_A_QUERY);
    const fixed = db
      .selectFrom('alerts')
      .select('id')
      .where((eb) =>
        eb.or(some.map(({ device_id, goal }) => eb('device_id', '=', device_id).and(fixedBy(JSON.parse(goal))(eb)))),
      );
    count += await countOf(alerts.where('alerts.id', 'in', fixed));
  }
  return count;
}

export async function alertDetail(context: Reader, id: string): Promise<AlertDetail> {
  const alert = await alertById(context, id);
  const volumes = context.db.selectFrom('volumes').selectAll().where('device_id', '=', alert.device_id);
  const volume = await volumes.where('id', '=', alert.subject).executeTakeFirst();
  const [device, state] = [await deviceById(context, alert.device_id), await readState(context, alert.device_id)];
  const checks = alert.kind === 'check' ? await checksOfDevice(context, alert.device_id) : [];
  return {
    check: checks.find(({ name }) => name === alert.subject),
    alert: alertViewOf(alert),
    device: deviceViewOf(device),
    volume: volume ? { ...volumeViewOf(volume), samples: samplesOf(await historyOf(context, device, volume)) } : null,
    findings: alert.kind === 'bitlocker' ? (state?.findings ?? []) : [],
    diagnosis: await diagnosisOf(context, alert.device_id, state, alert.subject, 'channel'),
    recurring: volume && (await cleanUpsOf(context, alert)).isRecurring ? RECURRING : undefined,
    job: await fixOf(context, alert),
  };
}

export const alertListingOf = ({ hostname, organization, location, ...alert }: PlacedAlert): AlertListing => ({
  ...alertViewOf(alert),
  hostname,
  organization,
  location,
});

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
  const members = await pageOf(all.orderBy(sql.raw(URGENT_FIRST)).orderBy('alerts.id'), { page, size: GROUP_PAGE });
  return {
    id,
    rule: post.ref,
    open: sum(tallies),
    critical: sum(tallies.filter(({ severity }) => severity === 'critical')),
    resolved: members.total - sum(tallies),
    unacknowledged: sum(tallies) - sum(tallies, 'acknowledged'),
    fixing: await countBeingFixed(context, open),
    causes: causes.sort((a, b) => b.alerts - a.alerts),
    members: mapPage(members, alertListingOf),
  };
}

export async function readGroup(context: Context, actor: Actor, id: string, page: number): Promise<GroupView> {
  return groupView(context, await authorize(context, actor, 'view', { action: 'alert.list' }), id, page);
}
