// A part of the fleet, as a role covers it or a channel follows it.

/** Absent lists mean everywhere. */
export interface Area {
  organizations?: string[];
  locations?: string[];
}

export const topics = ['space', 'bitlocker', 'silent', 'digest', 'approval', 'notice'] as const;
export type Topic = (typeof topics)[number];

export interface Subscription extends Area {
  /** Absent means all. */
  topics?: Topic[];
  /** The least severity that is posted. */
  severity: 'warning' | 'critical';
}

export function describeArea({ organizations, locations }: Area): string {
  const parts = [
    organizations && `organization ${organizations.join(', ')}`,
    locations && `location ${locations.join(', ')}`,
  ];
  return parts.filter(Boolean).join('; ') || 'everywhere';
}

export function describeSubscription(subscription: Subscription): string {
  const severity = subscription.severity === 'critical' ? '; critical alerts only' : '';
  return `${subscription.topics?.join(', ') ?? 'everything'}; ${describeArea(subscription)}${severity}`;
}
