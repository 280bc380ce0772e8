// How a query's rows can be ordered and grouped.
import type { Subject } from './filter-kinds.js';

interface Order {
  words: string;
  /** The SQL for each subject that can be ordered this way. */
  by: Partial<Record<Subject, string>>;
}

const forAll = (by: string): Order['by'] => ({ devices: by, volumes: by, alerts: by, jobs: by });
const SHARE_FREE = 'volumes.free * 1.0 / nullif(volumes.size, 0)';

/** The name of an alert's device. As a range, so that SQLite takes it from the index `devices_listed` and reads no row. */
const DEVICE_NAME = '(select name from devices named where named.id between alerts.device_id and alerts.device_id)';
/** "critical" sorts before "warning". */
export const URGENT_FIRST = `alerts.resolved_at is not null, alerts.severity, ${DEVICE_NAME}`;

const table = {
  name: { words: 'by name', by: forAll('devices.name') },
  worst: {
    words: 'the worst first',
    by: {
      devices: 'devices.weight desc, devices.name',
      volumes: `${SHARE_FREE} nulls last`,
      alerts: URGENT_FIRST,
    },
  },
  fullest: { words: 'the fullest first', by: { volumes: `${SHARE_FREE} nulls last` } },
  emptiest: { words: 'the emptiest first', by: { volumes: `${SHARE_FREE} desc nulls last` } },
  'least-free': { words: 'the least free space first', by: { volumes: 'volumes.free' } },
  'most-free': { words: 'the most free space first', by: { volumes: 'volumes.free desc' } },
  largest: { words: 'the largest first', by: { volumes: 'volumes.size desc nulls last' } },
  smallest: { words: 'the smallest first', by: { volumes: 'volumes.size nulls last' } },
  soonest: { words: 'the soonest to fill first', by: { volumes: 'volumes.full_at nulls last' } },
  'last-seen': { words: 'the longest unseen first', by: forAll('devices.reported_at nulls first') },
  newest: {
    words: 'the newest first',
    by: {
      devices: 'devices.enrolled_at desc',
      alerts: 'alerts.opened_at desc',
      jobs: 'jobs.created_at desc',
      audit: 'audit.seq desc',
    },
  },
  oldest: {
    words: 'the oldest first',
    by: { devices: 'devices.enrolled_at', alerts: 'alerts.opened_at', jobs: 'jobs.created_at', audit: 'audit.seq' },
  },
} satisfies Record<string, Order>;

export type OrderName = keyof typeof table;
export const orders: Record<OrderName, Order> = table;
export const orderNames = Object.keys(orders) as OrderName[];

/** The SQL that gives a row's group. A device counts under each of its findings, which are stored as one set. */
export const groups = {
  organization: 'devices.organization',
  location: 'devices.location',
  role: 'devices.role',
  verdict: 'devices.verdict',
  make: 'device_facts.make',
  model: 'device_facts.model',
  os: 'device_facts.os',
  agentVersion: 'device_facts.agent_version',
  finding: "coalesce(device_facts.findings, ',') || coalesce(devices.cause, '')",
};

export type GroupName = keyof typeof groups;
export const groupNames = Object.keys(groups) as GroupName[];
