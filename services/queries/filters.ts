// Every filter. A new row here is at once a condition of a query, a CLI flag and a REST parameter.

import { type SqlBool, sql } from 'kysely';
import { z } from 'zod';
import { formatBytes, parseBytes } from '../model/bytes.js';
import { plural } from '../model/text.js';
import { DAY } from '../model/time.js';
import { contains, escapeLike, like } from '../store/like.js';
import { checkFilters } from './check-filters.js';
import { deviceFilters } from './device-filters.js';
import {
  anyOf,
  during,
  type Filter,
  filter,
  freeText,
  is,
  oneOf,
  type Sql,
  type Subject,
  wholeNumber,
} from './filter-kinds.js';

const percentOf = (amount: string): number | undefined =>
  /^\d{1,3}(\.\d+)?%$/.test(amount) && Number.parseFloat(amount) <= 100 ? Number.parseFloat(amount) : undefined;

/** In hundredths of a percent and whole bytes, since PostgreSQL compares a bigint only with whole parameters. */
function space(column: 'free' | 'size', operator: '<' | '>' | '<=' | '>=', words: string): Filter<string> {
  const [left, compare] = [sql.ref(`volumes.${column}`), sql.raw(operator)];
  const percent = (amount: string): number | undefined => (column === 'free' ? percentOf(amount) : undefined);
  const examples = column === 'free' ? '20GB or 10%' : '500GB';
  return {
    on: 'volumes',
    help: `only volumes ${words.replace('#', 'this much')}, like ${examples}`,
    value: z
      .string()
      .regex(/[a-z%]$/i, `must be an amount with its unit, like ${examples}`)
      .refine(
        (amount) => Number.isSafeInteger(Math.round(percent(amount) ?? parseBytes(amount) ?? Number.NaN)),
        `must be an amount, like ${examples}`,
      ),
    where(amount) {
      const share = percent(amount);
      return share === undefined
        ? sql<SqlBool>`${left} ${compare} ${parseBytes(amount)}`
        : sql<SqlBool>`${left} * 10000.0 ${compare} volumes.size * 1.0 * ${Math.round(share * 100)}`;
    },
    words: (amount) =>
      words.replace('#', percent(amount) === undefined ? formatBytes(parseBytes(amount) ?? 0) : amount),
  };
}

const raw = (condition: string): Sql => sql<SqlBool>`(${sql.raw(condition)})`;

const LOW_ON_SPACE = raw(`volumes.free * 10 < volumes.size or (volumes.device_id, volumes.id) in
  (select device_id, subject from alerts low where low.kind = 'space' and low.resolved_at is null)`);

const volumeFilters = {
  drive: filter({
    on: 'volumes',
    help: 'the drive letter, like C',
    value: z.string().regex(/^[a-z]:?$/i, 'must be a drive letter, like C'),
    where: (letter) => anyOf([':', ':\\'].map((end) => like('volumes.mount_point', letter.charAt(0) + end))),
    words: (letter) => `drive ${letter.charAt(0).toUpperCase()}:`,
  }),
  freeBelow: space('free', '<', 'with less than # free'),
  freeAbove: space('free', '>', 'with more than # free'),
  freeAtMost: space('free', '<=', 'with at most # free'),
  freeAtLeast: space('free', '>=', 'with at least # free'),
  sizeBelow: space('size', '<', 'with less than # in all'),
  sizeAbove: space('size', '>', 'with more than # in all'),
  space: oneOf(
    'volumes',
    {
      low: 'low on space (under 10% free, or with a space alert)',
      short: 'low on space, or expected to fill within 30 days',
      full: 'full',
      filling: 'filling up',
    },
    (state, { now }) =>
      ({
        low: LOW_ON_SPACE,
        short: anyOf([LOW_ON_SPACE, sql<SqlBool>`volumes.full_at <= ${now + 30 * DAY}`]),
        full: raw('volumes.free = 0'),
        filling: raw('volumes.full_at is not null'),
      })[state],
  ),
  fullWithinDays: filter({
    on: 'volumes',
    help: 'only volumes expected to fill within this many days',
    value: wholeNumber(0, 3650),
    // With both bounds, SQLite starts from the few volumes that are filling.
    where: (days, { now }) => sql<SqlBool>`volumes.full_at between 0 and ${now + days * DAY}`,
    words: (days) => `expected to fill within ${plural(days, 'day')}`,
  }),
  full: during('volumes', 'volumes.full_at', 'expected to fill', 'future'),
};

const person = (on: Subject, verb: string, where: (name: string) => Sql): Filter<string> => ({
  on,
  help: `${verb} this person, by part of the name`,
  value: freeText,
  where,
  words: (name) => `${verb} ${name}`,
});

const alertFilters = {
  alertState: oneOf(
    'alerts',
    {
      open: 'open',
      unacknowledged: 'open and not acknowledged',
      acknowledged: 'open and acknowledged',
      snoozed: 'snoozed',
      unassigned: 'open and taken by nobody',
      resolved: 'resolved',
      all: 'open or resolved',
    },
    (state, { now }) => {
      if (state === 'all' || state === 'resolved')
        return raw(state === 'all' ? 'true' : 'alerts.resolved_at is not null');
      const open = {
        open: raw('true'),
        unacknowledged: raw('alerts.acknowledged_by is null'),
        acknowledged: raw('alerts.acknowledged_by is not null'),
        snoozed: sql`alerts.snoozed_until > ${now}`,
        unassigned: raw('alerts.assignee is null'),
      };
      return sql<SqlBool>`(alerts.resolved_at is null and ${open[state]})`;
    },
    'state',
  ),
  severity: oneOf('alerts', { warning: 'of warning severity', critical: 'critical' }, (severity) =>
    is('alerts.severity', severity),
  ),
  kind: oneOf(
    'alerts',
    {
      space: 'about disk space',
      bitlocker: 'about BitLocker',
      silent: 'about a device that stopped reporting',
      check: 'about a site check',
    },
    (kind) => is('alerts.kind', kind),
  ),
  assignee: person('alerts', 'taken by', (name) => contains('alerts.assignee', name)),
  acknowledgedBy: person('alerts', 'acknowledged by', (name) => contains('alerts.acknowledged_by', name)),
  opened: during('alerts', 'alerts.opened_at', 'opened'),
  resolved: during('alerts', 'alerts.resolved_at', 'resolved'),
};

const jobFilters = {
  jobState: oneOf(
    'jobs',
    {
      unfinished: 'running or queued',
      queued: 'queued',
      running: 'running',
      done: 'done',
      failed: 'failed',
      cancelled: 'cancelled',
      expired: 'expired',
    },
    (state) => (state === 'unfinished' ? raw('jobs.finished_at is null') : is('jobs.state', state)),
    'state',
  ),
  goal: filter({
    on: 'jobs',
    help: 'the kind of goal, like comply, rotate or clean-up',
    value: freeText,
    where: (kind) => like('jobs.goal', `%"kind":"${escapeLike(kind)}"%`),
    words: (kind) => `with the goal "${kind}"`,
  }),
  requestedBy: person('jobs', 'requested by', (name) => contains('jobs.requested_by', name)),
  requested: during('jobs', 'jobs.created_at', 'requested'),
  finished: during('jobs', 'jobs.finished_at', 'finished'),
};

const ACTION_WORDS = new Map([
  ['key.', 'about recovery keys'],
  ['key.reveal', 'about revealing a key'],
  ['alert.', 'about alerts'],
  ['alert.acknowledge', 'about acknowledging an alert'],
  ['alert.snooze', 'about snoozing an alert'],
  ['alert.unsnooze', 'about ending a snooze'],
  ['device.retire', 'about retiring a device'],
  ['device.revoke', "about revoking an agent's token"],
  ['device.assign', "about setting a device's owner"],
  ['device.exempt', 'about exempting a device'],
  ['job.', 'about jobs'],
  ['job.start', 'about starting a job'],
  ['policy.', 'about the policy'],
  ['policy.change', 'about changing the policy'],
]);

const auditFilters = {
  action: filter({
    on: 'audit',
    help: 'like key.reveal, or part of one',
    value: freeText,
    where: (action) => contains('audit.action', action),
    words: (action) => ACTION_WORDS.get(action) ?? `with the action ${action}`,
  }),
  person: person('audit', 'by', (name) =>
    anyOf([is('audit.actor_id', name.toLowerCase()), contains('audit.actor_name', name)]),
  ),
  keyId: filter({
    on: 'audit',
    help: 'the start of a key ID',
    value: freeText,
    where: (id) => like('audit.key_id', `${escapeLike(id)}%`),
    words: (id) => `for key ${id.toUpperCase()}`,
  }),
  outcome: oneOf('audit', { ok: 'allowed', refused: 'refused', failed: 'failed' }, (outcome) =>
    is('audit.outcome', outcome),
  ),
  period: during('audit', 'audit.at', 'recorded'),
};

export const filters = {
  ...deviceFilters,
  ...checkFilters,
  ...volumeFilters,
  ...alertFilters,
  ...jobFilters,
  ...auditFilters,
};

export type FilterName = keyof typeof filters;
export type ValueOf<Name extends FilterName> = (typeof filters)[Name] extends Filter<infer Value> ? Value : never;

export const filterNames = Object.keys(filters) as FilterName[];
export const filterOf = (name: FilterName): Filter => filters[name] as Filter;
