import { createHash } from 'node:crypto';
import { SYSTEM } from '../access/actors.js';
import { rescheduleStaleReviews } from '../alerts/stale.js';
import { writeAudit } from '../audit/write.js';
import type { Config } from '../settings/config.js';
import { advisoryLock, type Transaction } from '../store/context.js';
import { readMeta, writeMeta } from '../store/meta.js';

const isSection = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const flatten = (section: object, prefix = ''): [string, string][] =>
  Object.entries(section).flatMap(([name, value]): [string, string][] =>
    isSection(value) ? flatten(value, `${prefix}${name}.`) : [[prefix + name, JSON.stringify(value)]],
  );

const differing = (before: Record<string, string>, now: Record<string, string>): string[] =>
  Object.keys({ ...before, ...now }).filter((name) => before[name] !== now[name]);

export const changedSettings = (before: Config, now: Config): string[] =>
  differing(Object.fromEntries(flatten(before)), Object.fromEntries(flatten(now)));

/** Records each policy or access setting that differs from the last start or reload, and gives their names. */
async function recordSettingsChanges(tx: Transaction): Promise<string[]> {
  await advisoryLock(tx, 'settings');
  const { access, rollout, policy, organizations } = tx.config;
  const grants = access.grants.flatMap(({ users, groups, ...grant }) =>
    [...users, ...groups].map((holder): [string, string] => {
      const held = JSON.stringify(grant);
      return [`access.grants.${holder}.${createHash('sha256').update(held).digest('hex').slice(0, 8)}`, held];
    }),
  );
  const others = flatten({ access: { revealsPerHour: access.revealsPerHour }, rollout, policy, organizations });
  const now = Object.fromEntries([...grants, ...others]);
  const before = (await readMeta(tx.db, 'settings')) ?? {};
  const changed = differing(before, now);
  for (const name of changed) {
    const detail = `${name}: ${before[name] ?? 'not set'} -> ${now[name] ?? 'not set'}`;
    await writeAudit(tx, { ...SYSTEM, origin: 'drivewarden.yaml' }, { action: 'policy.change', detail });
  }
  if (changed.length > 0) await writeMeta(tx.db, 'settings', now);
  return changed;
}

/** What a server does with the settings of `tx` before it acts on them, at its start and at each reload. */
export async function adoptSettings(tx: Transaction): Promise<void> {
  const changed = await recordSettingsChanges(tx);
  // Each device is next reviewed when it would have gone stale under the old settings, which may be too late now.
  if (changed.some((name) => name.endsWith('SilentHours'))) await rescheduleStaleReviews(tx);
}
