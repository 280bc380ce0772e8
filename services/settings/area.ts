// A part of the fleet, as a role covers it or a channel follows it.

import { placeTitle } from './place-names.js';

/** Absent lists mean everywhere. */
export interface Area {
  organizations?: string[];
  locations?: string[];
}

export const alertTopics = ['space', 'bitlocker', 'silent', 'check'] as const;
export const topics = [...alertTopics, 'digest', 'approval', 'notice'] as const;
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

const TOPIC_WORDS: Record<Topic, string> = {
  space: 'disk space alerts',
  bitlocker: 'BitLocker alerts',
  silent: 'alerts about devices that stop reporting',
  check: 'alerts of site checks',
  digest: 'the digest',
  approval: 'requests for approval',
  notice: 'notices',
};

/** For cards, like "all alerts for Contoso in Berlin". The audit log keeps the shorter `describeSubscription`. */
export function subscriptionWords({ topics, organizations, locations, severity }: Subscription): string {
  const list = (words: string[]): string => new Intl.ListFormat('en-GB').format(words);
  const what = topics ? list(topics.map((topic) => TOPIC_WORDS[topic])) : 'all alerts';
  const places = [
    organizations && ` for ${list(organizations.map(placeTitle))}`,
    locations && ` in ${list(locations.map(placeTitle))}`,
  ];
  return `${what}${places.join('')}${severity === 'critical' ? ', leaving out alerts that are not critical' : ''}`;
}
