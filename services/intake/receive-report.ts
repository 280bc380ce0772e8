// A report's effects, in one transaction: keys, samples, findings, alerts and the next step.

import { agentActor } from '../access/actors.js';
import { observeAlerts } from '../alerts/observe.js';
import { staleAt } from '../alerts/stale.js';
import type { Alert } from '../alerts/types.js';
import { writeAudit } from '../audit/write.js';
import { assess } from '../bitlocker/assess.js';
import { updateDevice } from '../fleet/devices.js';
import { readState, situationOf, writeState } from '../fleet/state.js';
import type { Device, DeviceState } from '../fleet/types.js';
import { adoptKeys } from '../identity/by-imported-key.js';
import { identify } from '../identity/by-token.js';
import { requireNotRevoked } from '../identity/revoked.js';
import { noticeTwins } from '../identity/twins.js';
import { noteCloudFacts } from '../intune/from-report.js';
import { advanceJob } from '../jobs/advance.js';
import { enforce } from '../jobs/automatic.js';
import { queueCheckFix, unlessTurnedOff } from '../jobs/check-fixes.js';
import { queueCleanUp, unlessNeedless } from '../jobs/clean-up-first.js';
import { activeJob } from '../jobs/jobs.js';
import { MEASUREMENT_LIFETIME } from '../jobs/preview.js';
import { noteRecoveryBoots, resealAfterRecovery } from '../jobs/recovery-boots.js';
import type { ParsedReport } from '../model/parse-report.js';
import type { Rejection, ReportReply } from '../model/protocol.js';
import { limitRejections } from '../model/report-limits.js';
import { DAY } from '../model/time.js';
import { policyFor } from '../settings/resolve-policy.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import { escrowKeys } from '../vault/escrow.js';
import { escrowedIds, type KeyRow, keysHeldInOf, markServerKeys } from '../vault/keys.js';
import { trackKeys } from '../vault/track.js';
import { dueChecks, showChecks, takeChecks } from './checks.js';
import { announceFirstDevice } from './first-device.js';
import { bitLockerObservations, identityColumns, nextState, unknownObservations, verdictColumns } from './judge.js';
import { reportSubject } from './read-ahead.js';
import { dueScans, storeScans } from './scans.js';
import { closeRemoved, dropLeftOut, takeSamples } from './space.js';
import { clockSkewOf, serverTime } from './timing.js';

interface Intake {
  tx: Transaction;
  parsed: ParsedReport;
  device: Device;
  keys: KeyRow[];
  state: DeviceState;
  /** What the device has no room for, beyond what the report itself was refused for. */
  rejected: Rejection[];
}

function wantsOf({ tx, device, state }: Intake, alerts: Alert[], isWorking: boolean): ReportReply['wants'] {
  const policy = policyFor(tx.config, device);
  const { cleanUp, autopilot } = policy;
  const scans = isWorking ? [] : dueScans(state, alerts, policy, tx.clock());
  const checks = dueChecks(state, tx.clock());
  const alerting = alerts.filter(({ kind }) => kind === 'space').map(({ subject }) => subject);
  const stale = (state.measured?.at ?? 0) < tx.clock() - MEASUREMENT_LIFETIME;
  const lettered = state.volumes
    .filter(({ mountPoint, driveType }) => mountPoint && driveType === 'Fixed')
    .map(({ id }) => id);
  const volumeIds = device.measure ? [...new Set([...alerting, ...lettered])] : stale ? alerting : [];
  return {
    ...(volumeIds.length > 0 && { measurements: { volumeIds, limits: cleanUp } }),
    ...(autopilot.collectHash && state.hardwareHashAt === null && { hardwareHash: true }),
    ...(scans.length > 0 && { scans }),
    ...(checks.length > 0 && { checks }),
  };
}

async function answer(intake: Intake, alerts: Alert[], kind: 'new' | 'repeated' | 'stale'): Promise<ReportReply> {
  const { tx, parsed, device, keys, state } = intake;
  const situation = situationOf(tx, device, state, escrowedIds(keys));
  const active = await unlessTurnedOff(tx, device, await activeJob(tx, device.id));
  const job = await unlessNeedless(tx, device, active, alerts);
  // Only the newest report says what the device is like now, so only it is answered with a step.
  const step = job && kind !== 'stale' ? await advanceJob(tx, device, job, situation, parsed.report.stepResult) : null;
  if (!job && kind === 'new') await resealAfterRecovery(tx, device, situation, keys);
  if (kind === 'new') await queueCleanUp(tx, device, alerts);
  if (!job && kind === 'new' && device.verdict === 'non-compliant') await enforce(tx, device, situation);
  if (!job && kind === 'new') await queueCheckFix(tx, device, state);
  const unfinished = job && (await activeJob(tx, device.id));
  return {
    duplicate: state.reportIds.includes(parsed.report.reportId) && kind !== 'new',
    escrowed: escrowedIds(keys, tx.clock() - situation.policy.keys.reverifyDays * DAY),
    rejected: limitRejections([...parsed.rejected, ...intake.rejected]),
    verdict: device.verdict,
    findings: state.findings.map(({ code, message }) => ({ code, message })),
    step,
    hold: alerts.length > 0 || unfinished !== undefined,
    wants: wantsOf(intake, alerts, unfinished?.state === 'running'),
  };
}

async function apply(
  { tx, parsed, device: before, keys, state }: Intake,
  earlier: DeviceState | undefined,
): Promise<{ device: Device; alerts: Alert[]; rejected: Rejection[] }> {
  const { report } = parsed;
  const identity = { ...identityColumns(before, report.device), reported_at: tx.clock() };
  const seen = { ...before, ...identity };
  if (before.role === 'server' && seen.role !== 'server') await markServerKeys(tx, before.id);
  await trackKeys(tx, keys, report.volumes);
  const assessment = assess(situationOf(tx, seen, state, escrowedIds(keys)));
  state.findings = assessment.findings;
  state.unknownSince =
    assessment.verdict === 'unknown' ? Math.min(state.unknownSince ?? Infinity, tx.clock()) : undefined;
  const checked = await takeChecks(tx, seen, earlier, report);
  state.checks = checked.checks;
  await writeState(tx, before.id, state);
  const changes = {
    ...identity,
    ...verdictColumns(assessment, report.device),
    custody: keysHeldInOf(report.volumes, keys),
    review_at: Math.min(before.review_at ?? Infinity, staleAt(tx.config, seen)),
    retired_at: null,
    twin_id: null,
    report_due_at: null,
    measure: report.measurements ? 0 : before.measure,
  };
  const device = await updateDevice(tx, before, changes, state);
  const space = await takeSamples(tx, device, report, state.clockSkew);
  const observations = [
    ...space.observations,
    ...(await dropLeftOut(tx, device, report.volumes)),
    ...checked.observations,
    ...bitLockerObservations(assessment),
    ...unknownObservations(state, tx.clock()),
    { kind: 'silent', subject: '', resolution: 'Reporting again.' } as const,
  ];
  const open = await observeAlerts(tx, device, observations, before.reported_at === null);
  const alerts = await closeRemoved(tx, device, parsed, open);
  await storeScans(tx, device.id, report, state, alerts);
  await showChecks(tx, report, alerts);
  return { device, alerts, rejected: space.rejected };
}

/** Resolves only after the commit is durable, so an acknowledged key is a stored key. */
export function receiveReport(
  context: Context,
  tokenHash: string,
  parsed: ParsedReport,
  origin: string,
  likelyDeviceId?: string,
): Promise<ReportReply> {
  const { report } = parsed;
  const clockSkew = clockSkewOf(report, context.clock());
  const collectedAt = Math.min(serverTime(report.collectedAt, clockSkew), context.clock());
  async function store(tx: Transaction): Promise<ReportReply> {
    const known = await identify(tx, tokenHash, report.device, origin);
    const before = await readState(tx, known.id);
    const seen = { ...known, ...identityColumns(known, report.device) };
    if (known.reported_at === null || seen.serial !== known.serial || seen.machine_id !== known.machine_id)
      await requireNotRevoked(tx, seen);
    if (known.reported_at === null) {
      const protectorIds = report.volumes.flatMap(({ bitLocker }) => bitLocker?.protectors ?? []).map(({ id }) => id);
      await adoptKeys(tx, seen, protectorIds);
      await noticeTwins(tx, seen);
      await announceFirstDevice(tx, seen);
    }
    const device = await noteCloudFacts(tx, known, report);
    // Passwords are kept from every report, even a repeated or a late one.
    const { keys, rejected } = await escrowKeys(tx, device, parsed.keys, origin);

    const repeated = before?.reportIds.includes(report.reportId);
    // An agent that says when it sent a report sends only fresh ones, whatever its clock does.
    const late = before && !report.sentAt && collectedAt < before.collectedAt && before.collectedAt <= tx.clock();
    if (before && (repeated || late)) {
      const space = repeated ? undefined : await takeSamples(tx, device, report, clockSkew);
      const alerts = await observeAlerts(tx, device, space?.observations ?? []);
      return answer(
        { tx, parsed, device, keys, state: before, rejected: [...(space?.rejected ?? []), ...rejected] },
        alerts,
        before.reportIds[0] === report.reportId ? 'repeated' : 'stale',
      );
    }
    if (device.retired_at !== null)
      await writeAudit(tx, agentActor(device, origin), { action: 'device.return', device, detail: 'it reports again' });
    const intake = { tx, parsed, device, keys, rejected, state: nextState(before, parsed, { collectedAt, clockSkew }) };
    const applied = await apply(intake, before);
    await noteRecoveryBoots(tx, applied.device, before, intake.state, keys);
    return answer(
      { ...intake, device: applied.device, rejected: [...applied.rejected, ...rejected] },
      applied.alerts,
      'new',
    );
  }
  return transact(context, store, likelyDeviceId ? reportSubject(tokenHash, likelyDeviceId, parsed) : undefined);
}
