// Opens, changes and resolves alerts. It only marks them for routing, so a report never waits on Teams.

import { randomUUID } from 'node:crypto';
import type { Device, VolumeView } from '../fleet/types.js';
import { describeOutlook } from '../forecast/describe.js';
import { formatBytes } from '../model/bytes.js';
import { MINUTE } from '../model/time.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Reader, Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';
import { transitionOf } from './decide.js';
import type { Alert, Observation, Trouble } from './types.js';

const RESOLVED = { escalate_at: null, news: null } as const;

export function escalationTime(
  { config }: Reader,
  device: Pick<Device, 'id' | 'hostname' | 'organization' | 'location'>,
  from: number,
): number | null {
  const { onCall, escalateAfterMinutes } = policyFor(config, device).alerts;
  return onCall.length > 0 ? from + Math.round(escalateAfterMinutes * MINUTE) : null;
}

function opened(
  tx: Transaction,
  device: Device,
  { kind, subject }: Observation,
  trouble: Trouble,
  firstReport: boolean,
): Alert {
  const now = tx.clock();
  return {
    id: randomUUID(),
    device_id: device.id,
    kind,
    subject,
    ...trouble,
    peak: trouble.severity,
    first_report: firstReport ? 1 : 0,
    opened_at: now,
    resolved_at: null,
    resolution: null,
    acknowledged_by: null,
    assignee: null,
    note: null,
    note_by: null,
    snoozed_by: null,
    snoozed_until: null,
    escalate_at: trouble.severity === 'critical' ? escalationTime(tx, device, now) : null,
    news: null,
    route_at: now,
  };
}

const openAlertsOf = prepared((db, { deviceId }: { deviceId: string }) =>
  db.selectFrom('alerts').selectAll().where('device_id', '=', deviceId).where('resolved_at', 'is', null),
);

/** Gives the device's alerts that are open afterwards. The device must be locked. */
export async function observeAlerts(
  tx: Transaction,
  device: Device,
  observations: Observation[],
  firstReport = false,
): Promise<Alert[]> {
  const alerts = await openAlertsOf(tx.db, { deviceId: device.id });
  const now = tx.clock();
  for (const observation of observations) {
    const alert = alerts.find(({ kind, subject }) => kind === observation.kind && subject === observation.subject);
    const transition = transitionOf(alert, observation);
    if (transition === 'unchanged') continue;
    if (!alert) {
      const fresh = 'trouble' in observation ? [opened(tx, device, observation, observation.trouble, firstReport)] : [];
      await tx.db.insertInto('alerts').values(fresh).execute();
      alerts.push(...fresh);
      continue;
    }
    const changes: Partial<Alert> =
      'trouble' in observation
        ? { ...observation.trouble }
        : { ...RESOLVED, resolved_at: now, resolution: observation.resolution };
    if (transition === 'worsened') {
      Object.assign(changes, {
        peak: 'critical',
        news: 'worsened',
        acknowledged_by: null,
        escalate_at: escalationTime(tx, device, now),
      });
    }
    await tx.db
      .updateTable('alerts')
      .set({ ...changes, route_at: now })
      .where('id', '=', alert.id)
      .execute();
    Object.assign(alert, changes);
  }
  return alerts.filter(({ resolved_at }) => resolved_at === null);
}

export async function closeAlerts({ db, clock }: Transaction, deviceId: string, resolution: string): Promise<void> {
  const closed = { ...RESOLVED, resolved_at: clock(), resolution, route_at: clock() };
  await db
    .updateTable('alerts')
    .set(closed)
    .where('device_id', '=', deviceId)
    .where('resolved_at', 'is', null)
    .execute();
}

export function spaceObservation({ clock, config }: Reader, { id, mountPoint, free, status }: VolumeView): Observation {
  const name = mountPoint ?? 'A volume';
  if (!status.warning) return { kind: 'space', subject: id, resolution: `Recovered: ${formatBytes(free)} free.` };
  const { kind, severity } = status.warning;
  const outlook = kind === 'forecast' ? `. ${describeOutlook(status.outlook, clock(), config.timeZone).when}` : '';
  return {
    kind: 'space',
    subject: id,
    trouble: { cause: 'low-space', severity, summary: `${name} has ${formatBytes(free)} free${outlook}` },
  };
}
