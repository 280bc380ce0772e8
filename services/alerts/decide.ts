// What an observation means for an alert, and when news of an alert may be told. Pure.
import { HOUR } from '../model/time.js';
import type { AlertNews } from '../store/tables.js';
import type { Alert, Observation } from './types.js';

export type AlertTransition = 'opened' | 'worsened' | 'full' | 'changed' | 'resolved' | 'unchanged';

/** An alert that keeps coming back stays open until its trouble has been gone for this long. */
const FLAPPING_HOLD = 2 * HOUR;

/** The news that ends an acknowledgement and escalates again, each with the least time since the last such news. */
export const REST_TIMES: Partial<Record<AlertNews, number>> = {
  worsened: 6 * HOUR,
  returned: 6 * HOUR,
  full: HOUR,
  'fix-failed': HOUR,
};

export function transitionOf(alert: Alert | undefined, observation: Observation, now: number): AlertTransition {
  if (!('trouble' in observation))
    return alert && (observation.atOnce || Math.abs(now - (alert.troubled_at ?? -Infinity)) >= FLAPPING_HOLD)
      ? 'resolved'
      : 'unchanged';
  if (!alert) return 'opened';
  if (observation.opensOnly) return 'unchanged';
  const { severity, cause, summary, full } = observation.trouble;
  if (full && !alert.volume_full) return 'full';
  if (severity === 'critical' && alert.severity !== 'critical') return 'worsened';
  return severity === alert.severity && cause === alert.cause && summary === alert.summary ? 'unchanged' : 'changed';
}

/** From when the alert's news may be told. It never waits the first time that it turns critical, nor when an acknowledged volume
 * is full. Telling that ends the acknowledgement, so it cannot repeat. */
export function newsDueAt({ news, notified_at, severity, peak, acknowledged_by }: Alert): number {
  const first = (severity === 'critical' && peak !== 'critical') || (news === 'full' && acknowledged_by !== null);
  return news === null || notified_at === null || first ? 0 : notified_at + (REST_TIMES[news] ?? 0);
}

/** Whether news that had to wait is still true. */
export function stillHolds(news: AlertNews, alert: Alert): boolean {
  if (alert.resolved_at !== null) return false;
  if (news === 'full') return alert.volume_full === 1;
  if (news === 'escalated' || news === 'joined') return alert.severity === 'critical' && alert.acknowledged_by === null;
  return news !== 'worsened' || alert.severity === 'critical';
}
