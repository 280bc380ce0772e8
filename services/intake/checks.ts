// Takes in the results of checks, and says which are due. Only a result or a change of policy costs a query.
import type { Alert, Observation } from '../alerts/types.js';
import type { Device, DeviceState } from '../fleet/types.js';
import {
  type CheckOutcome,
  type CheckRequest,
  type CheckResult,
  type CheckState,
  type CheckVersion,
  checkCause,
  MAX_CHECKS,
} from '../model/check.js';
import type { Report } from '../model/report.js';
import { cleanText } from '../model/text.js';
import { HOUR } from '../model/time.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Transaction } from '../store/context.js';

/** A check without a result is tried again after this, if its own interval is longer. */
const RETRY_HOURS = 4;
const WHY_UNKNOWN = {
  tooOld: 'The agent is too old to run checks. Upgrade it.',
  missing: 'The check is not installed. Deploy a package that holds it.',
  changed: 'Its files on the device match no version that was packaged, so it was not run. Deploy the package again.',
  notRun: 'It has not run yet.',
};

interface Taken {
  state: CheckState;
  observations: Observation[];
}

async function packagedVersion({ db }: Transaction, { name, hash }: CheckResult): Promise<CheckVersion | undefined> {
  const versions = db.selectFrom('check_versions').select('version').where('name', '=', name);
  const row = hash ? await versions.where('hash', '=', hash).executeTakeFirst() : undefined;
  return row && JSON.parse(row.version);
}

async function store(
  { db, clock }: Transaction,
  device: Device,
  name: string,
  result: { outcome: CheckOutcome; output: string },
  version?: CheckVersion,
): Promise<void> {
  const row = {
    ...result,
    hash: version?.hash ?? null,
    has_fix: version?.fixSeconds ? 1 : 0,
    checked_at: clock(),
  } as const;
  await db
    .insertInto('check_results')
    .values({ device_id: device.id, check_name: name, ...row })
    .onConflict((conflict) => conflict.columns(['device_id', 'check_name']).doUpdateSet(row))
    .execute();
}

/** An unknown result neither opens an alert nor resolves one. */
function observationsOf({ name, title, severity }: CheckVersion, outcome: CheckOutcome, output: string): Observation[] {
  const about = { kind: 'check', subject: name } as const;
  if (outcome === 'unknown') return [];
  if (outcome === 'passed') return [{ ...about, resolution: 'The check passes again.', atOnce: true }];
  if (severity === 'advice')
    return [{ ...about, resolution: 'The check still fails, but is now only advice.', atOnce: true }];
  const summary = cleanText([title, output].filter(Boolean).join(': '), 200);
  return [{ ...about, trouble: { cause: checkCause(name), severity, summary } }];
}

async function takeResult(tx: Transaction, device: Device, before: CheckState, result: CheckResult): Promise<Taken> {
  const { name } = before;
  const after = (hours: number): number => tx.clock() + Math.round(hours * HOUR);
  const packaged = await packagedVersion(tx, result);
  if (!packaged) {
    const fault = result.outcome === 'unknown' && result.output;
    await store(tx, device, name, {
      outcome: 'unknown',
      output: fault || WHY_UNKNOWN[result.hash ? 'changed' : 'missing'],
    });
    return { state: { ...before, version: null, outcome: 'unknown', dueAt: after(RETRY_HOURS) }, observations: [] };
  }
  const version = { hash: packaged.hash, seconds: packaged.seconds, fixSeconds: packaged.fixSeconds };
  if (result.outcome === 'refused') {
    // The device has another version than the server named, and one that was packaged. So that one is named next.
    await store(tx, device, name, { outcome: 'unknown', output: WHY_UNKNOWN.notRun }, packaged);
    const dueAt = before.version?.hash === version.hash ? after(RETRY_HOURS) : 0;
    return { state: { ...before, version, outcome: 'unknown', dueAt }, observations: [] };
  }
  const [outcome, output] = [result.outcome, result.output ?? ''];
  await store(tx, device, name, { outcome, output }, packaged);
  const dueAt = after(Math.min(packaged.intervalHours, outcome === 'unknown' ? RETRY_HOURS : Infinity));
  return { state: { ...before, version, outcome, dueAt }, observations: observationsOf(packaged, outcome, output) };
}

async function takeCheck(tx: Transaction, device: Device, before: CheckState, report: Report): Promise<Taken> {
  const { name } = before;
  if (!report.device.capabilities?.includes('checks')) {
    if (before.dueAt !== null) await store(tx, device, name, { outcome: 'unknown', output: WHY_UNKNOWN.tooOld });
    return { state: { ...before, version: null, outcome: 'unknown', dueAt: null }, observations: [] };
  }
  const ofFix = report.stepResult?.check;
  if (ofFix?.name === name) return takeResult(tx, device, { ...before, fixedAt: tx.clock() }, ofFix);
  const result = report.checks?.findLast((one) => one.name === name);
  if (result) return takeResult(tx, device, before, result);
  return { state: { ...before, dueAt: before.dueAt ?? 0 }, observations: [] };
}

/** Gives the checks' new states, and what they mean for alerts. A result that policy did not ask for is ignored. */
export async function takeChecks(
  tx: Transaction,
  device: Device,
  before: DeviceState | undefined,
  report: Report,
): Promise<{ checks: CheckState[] | undefined; observations: Observation[] }> {
  const modes = Object.entries(policyFor(tx.config, device).checks);
  const names = modes.flatMap(([name, mode]) => (mode === 'off' ? [] : name)).slice(0, MAX_CHECKS);
  const isReinstalled = before?.device.installId !== report.device.installId;
  const taken: Taken[] = [];
  for (const name of names) {
    const known = before?.checks?.find((one) => one.name === name) ?? {
      name,
      version: null,
      outcome: 'unknown',
      dueAt: 0,
    };
    taken.push(await takeCheck(tx, device, isReinstalled ? { ...known, dueAt: 0 } : known, report));
  }
  const dropped = (before?.checks ?? []).map(({ name }) => name).filter((name) => !names.includes(name));
  if (dropped.length > 0)
    await tx.db
      .deleteFrom('check_results')
      .where('device_id', '=', device.id)
      .where('check_name', 'in', dropped)
      .execute();
  const resolution = 'Closed: policy no longer asks for this check.';
  return {
    checks: taken.length > 0 ? taken.map(({ state }) => state) : undefined,
    observations: [
      ...taken.flatMap(({ observations }) => observations),
      ...dropped.map((subject): Observation => ({ kind: 'check', subject, resolution, atOnce: true })),
    ],
  };
}

export const dueChecks = ({ checks = [] }: DeviceState, now: number): CheckRequest[] =>
  checks
    .filter(({ dueAt }) => dueAt !== null && dueAt <= now)
    .map(({ name, version }) => ({ name, hash: version?.hash ?? null, seconds: version?.seconds ?? 1 }));

/** Has the cards of the alerts whose checks have a new result brought up to date. */
export async function showChecks(tx: Transaction, { checks }: Report, alerts: Alert[]): Promise<void> {
  const shown = alerts.filter(({ kind, subject }) => kind === 'check' && checks?.some(({ name }) => name === subject));
  const ids = shown.map(({ id }) => id);
  if (ids.length > 0) await tx.db.updateTable('alerts').set({ route_at: 0 }).where('id', 'in', ids).execute();
}
