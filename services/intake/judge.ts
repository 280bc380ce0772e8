// From a report to the device's new state, verdict and observations. Pure.

import type { Observation } from '../alerts/types.js';
import { isSuspended } from '../bitlocker/drives.js';
import { kindOf } from '../bitlocker/findings.js';
import type { Assessment } from '../bitlocker/types.js';
import { identifying, searchName } from '../fleet/devices.js';
import type { Device, DeviceState } from '../fleet/types.js';
import type { ParsedReport } from '../model/parse-report.js';
import type { DeviceFacts } from '../model/report.js';
import { DAY } from '../model/time.js';
import { keptScans } from './scans.js';

const REMEMBERED_REPORTS = 8;
const WEIGHTS = { critical: 2, warning: 1, advice: 0 };

export function nextState(
  before: DeviceState | undefined,
  { report, incomplete }: ParsedReport,
  { collectedAt, clockSkew }: Pick<DeviceState, 'collectedAt' | 'clockSkew'>,
): DeviceState {
  // Only seeing protection on ends a suspension: a volume that could not be read keeps its start.
  const unprotectedSince = report.volumes.flatMap(({ id, bitLocker }) => {
    const since = before?.unprotectedSince[id];
    if (bitLocker && isSuspended(bitLocker)) return [[id, typeof since === 'number' ? since : collectedAt]];
    return typeof since === 'number' && (bitLocker?.protection ?? 'Unknown') === 'Unknown' ? [[id, since]] : [];
  });
  return {
    collectedAt,
    reportIds: [report.reportId, ...(before?.reportIds ?? [])].slice(0, REMEMBERED_REPORTS),
    device: report.device,
    volumes: report.volumes.map(({ samples, ...volume }) => volume),
    incomplete,
    clockSkew,
    unprotectedSince: Object.fromEntries(unprotectedSince),
    unknownSince: before?.unknownSince,
    findings: [],
    factsDigest: before?.factsDigest,
    measured: report.measurements ? { at: collectedAt, volumes: report.measurements } : (before?.measured ?? null),
    scans: keptScans(before?.scans, report, collectedAt),
    rescanBefore: before?.rescanBefore,
    hardwareHashAt: report.hardwareHash ? collectedAt : (before?.hardwareHashAt ?? null),
  };
}

/** What a report leaves out stays as it was. */
export const identityColumns = (device: Device, facts: DeviceFacts): Partial<Device> => ({
  hostname: facts.hostname,
  name: searchName(facts.hostname),
  serial: identifying(facts.serialNumber) ?? device.serial,
  machine_id: identifying(facts.machineId) ?? device.machine_id,
  claimed_user: facts.user?.toLowerCase() || device.claimed_user,
  role: facts.os?.role ?? device.role,
});

export function verdictColumns({ verdict, findings }: Assessment, facts: DeviceFacts): Partial<Device> {
  const worst = findings.find(({ severity }) => severity !== 'advice');
  const keepsRecovering = findings.some(({ code }) => code === 'repeated-recovery');
  return {
    verdict,
    cause: worst?.code ?? null,
    weight: worst && verdict === 'non-compliant' ? WEIGHTS[worst.severity] : 0,
    recovery_group: keepsRecovering
      ? `${facts.model ?? 'Unknown model'}, BIOS ${facts.biosVersion ?? 'unknown'}`
      : null,
  };
}

/** An unknown or unsupported device neither opens an alert nor resolves one. */
export function bitLockerObservations({ verdict, findings }: Assessment): Observation[] {
  const about = { kind: 'bitlocker', subject: '' } as const;
  if (verdict === 'compliant') return [{ resolution: 'Compliant again.', ...about }];
  if (verdict === 'exempt') return [{ resolution: 'Exempt by policy.', ...about }];
  const serious = findings.filter(({ severity }) => severity !== 'advice');
  const [worst] = serious;
  if (verdict !== 'non-compliant' || !worst) return [];
  const summary = serious
    .slice(0, 5)
    .map(({ code, mountPoint }) => [mountPoint, kindOf(code).title].filter(Boolean).join(' '))
    .join('; ');
  return [
    {
      ...about,
      trouble: { cause: worst.code, severity: worst.severity === 'critical' ? 'critical' : 'warning', summary },
    },
  ];
}

const UNKNOWN_PATIENCE = DAY;

/** Unknown is not healthy, so a device that goes on reporting without saying enough gets an alert in the end. */
export function unknownObservations({ unknownSince, findings }: DeviceState, now: number): Observation[] {
  if (now - (unknownSince ?? now) < UNKNOWN_PATIENCE) return [];
  const cause = findings.find(({ severity }) => severity !== 'advice')?.code ?? 'state-unknown';
  const trouble = { cause, severity: 'warning', summary: 'BitLocker state has been unknown for over a day' } as const;
  return [{ kind: 'bitlocker', subject: '', trouble, opensOnly: true }];
}
