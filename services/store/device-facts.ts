// What queries can ask of a device's latest report, as one narrow row, so that no query has to read reports.

import type { DeviceFacts, Volume } from '../model/report.js';
import { buildOf, systemName } from '../model/windows-version.js';
import type { Row } from './tables.js';

export interface ReportedState {
  device: DeviceFacts;
  volumes: Volume[];
  findings: { code: string }[];
}

/** A set is stored as ",a,b,", so that LIKE finds a whole member. */
const setOf = (members: (string | null | undefined)[]): string =>
  `,${[...new Set(members.filter(Boolean))].sort().join(',')},`;

function tpmOf({ tpm }: DeviceFacts): Row<'device_facts'>['tpm'] {
  if (typeof tpm?.present !== 'boolean') return 'unknown';
  if (!tpm.present) return 'missing';
  return tpm.ready === false ? 'not-ready' : 'ready';
}

function encryptedOf({ volumes, findings }: ReportedState): Row<'device_facts'>['encrypted'] {
  const status = volumes.find(({ bitLocker }) => bitLocker?.volumeType === 'OperatingSystem')?.bitLocker?.status;
  if (status === 'FullyDecrypted' || findings.some(({ code }) => code === 'unencrypted')) return 'no';
  if (!status) return 'unknown';
  return status.startsWith('FullyEncrypted') ? 'yes' : 'partly';
}

export function factsRow(deviceId: string, state: ReportedState): Row<'device_facts'> {
  const { device, volumes, findings } = state;
  const secureBoot = device.secureBoot ? 'on' : 'off';
  return {
    device_id: deviceId,
    make: device.manufacturer || null,
    model: device.model || null,
    asset_tag: device.assetTag?.toLowerCase() || null,
    os: systemName(device.os),
    build: buildOf(device.os),
    agent_version: device.agentVersion || null,
    tpm: tpmOf(device),
    tpm_version: device.tpm?.version || null,
    secure_boot: typeof device.secureBoot === 'boolean' ? secureBoot : 'unknown',
    encrypted: encryptedOf(state),
    ciphers: setOf(volumes.map(({ bitLocker }) => bitLocker?.method)),
    protectors: setOf(volumes.flatMap(({ bitLocker }) => bitLocker?.protectors?.map(({ type }) => type) ?? [])),
    findings: setOf(findings.map(({ code }) => code)),
  };
}
