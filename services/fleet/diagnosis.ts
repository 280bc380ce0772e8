import { diagnose } from '../diagnosis/diagnose.js';
import type { Audience, Diagnosis } from '../diagnosis/types.js';
import { HOUR } from '../model/time.js';
import { type Context, type Reader, transact } from '../store/context.js';
import { lockDevice, updateDevice } from './devices.js';
import { readState, writeState } from './state.js';
import type { DeviceState } from './types.js';

/** A person who asks gets a fresh scan when the last is older than this. */
const FRESH_FOR = HOUR;

export async function diagnosisOf(
  { db }: Reader,
  deviceId: string,
  state: DeviceState | undefined,
  volumeId: string,
  audience: Audience,
): Promise<Diagnosis | null> {
  const scanned = state?.scans?.find((one) => one.volumeId === volumeId);
  const stored = db
    .selectFrom('volume_scans')
    .select('scan')
    .where('device_id', '=', deviceId)
    .where('id', '=', volumeId);
  const row = scanned && (await stored.executeTakeFirst());
  const mountPoint = state?.volumes.find(({ id }) => id === volumeId)?.mountPoint ?? null;
  return row ? diagnose({ ...JSON.parse(row.scan), at: scanned.at }, mountPoint, audience) : null;
}

export const canScan = (state: DeviceState | undefined): boolean =>
  state?.device.capabilities?.includes('scan') ?? false;

/** Asks the agent for fresh scans if that of one of these volumes is old or missing. Gives whether it did. */
export async function refreshScans(
  context: Context,
  deviceId: string,
  state: DeviceState,
  volumeIds: string[],
): Promise<boolean> {
  const rescanBefore = context.clock() - FRESH_FOR;
  const isFresh = (id: string): boolean =>
    Boolean(state.scans?.some(({ volumeId, at }) => volumeId === id && at > rescanBefore));
  if (!canScan(state) || volumeIds.every(isFresh)) return false;
  await transact(context, async (tx) => {
    const [device, current] = [await lockDevice(tx, deviceId), await readState(tx, deviceId)];
    if (current) await writeState(tx, deviceId, { ...current, rescanBefore });
    await updateDevice(tx, device, { report_due_at: tx.clock() });
  });
  return true;
}
