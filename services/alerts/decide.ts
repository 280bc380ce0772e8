import type { Alert, Observation } from './types.js';

export type AlertTransition = 'opened' | 'worsened' | 'changed' | 'resolved' | 'unchanged';

/** What an observation means for the alert that is open on its subject, if any. */
export function transitionOf(alert: Alert | undefined, observation: Observation): AlertTransition {
  if (!('trouble' in observation)) return alert ? 'resolved' : 'unchanged';
  if (!alert) return 'opened';
  const { severity, cause, summary } = observation.trouble;
  if (severity === 'critical' && alert.peak !== 'critical') return 'worsened';
  return severity === alert.severity && cause === alert.cause && summary === alert.summary ? 'unchanged' : 'changed';
}
