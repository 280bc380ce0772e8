// Exemptions from the BitLocker policy that an admin makes from a device's card.
import type { Actor } from '../access/types.js';
import { observeAlerts } from '../alerts/observe.js';
import { STALE } from '../alerts/stale.js';
import { updateDevice } from '../fleet/devices.js';
import { activeJob, finishJob, setReportDue } from '../jobs/jobs.js';
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { DAY, HOUR, startOfDay, wallClock } from '../model/time.js';
import type { Context } from '../store/context.js';
import { manage } from './devices.js';

const LONGEST = 731 * DAY;

/** `lastDay` is like 2027-06-30, and is included. */
export function exemptDevice(
  context: Context,
  actor: Actor,
  deviceId: string,
  written: string,
  lastDay: string,
): Promise<void> {
  const [reason, { timeZone }] = [cleanText(written, 300), context.config];
  const event = { action: 'device.exempt', detail: `until ${cleanText(lastDay, 10)}: ${reason}` };
  return manage(context, actor, deviceId, event, async (tx, device) => {
    const start = startOfDay(lastDay, timeZone);
    const end = start && startOfDay(wallClock(start + 36 * HOUR, timeZone).slice(0, 10), timeZone);
    if (!reason) throw new Failure('invalid', 'An exemption needs a reason.');
    if (!end || end <= tx.clock() || end > tx.clock() + LONGEST)
      throw new Failure('invalid', 'An exemption needs a last day between today and two years from now.');
    // A job that is running may have lowered protection, and is left to raise it again.
    const job = await activeJob(tx, device.id);
    if (job?.state === 'queued' && JSON.parse(job.goal).kind === 'comply')
      await finishJob(tx, device, job, 'cancelled', 'The device was exempted.');
    const verdict = device.cause === STALE ? device.verdict : 'exempt';
    const exempt = await updateDevice(tx, device, { exempt_until: end - 1, exempt_reason: reason, verdict, weight: 0 });
    await observeAlerts(tx, exempt, [
      { kind: 'bitlocker', subject: '', resolution: `Exempted by ${actor.name}: ${reason}` },
    ]);
  });
}

/** The device is unknown until its next report, which is asked for at once. */
export function endExemption(context: Context, actor: Actor, deviceId: string): Promise<void> {
  return manage(context, actor, deviceId, { action: 'device.unexempt' }, async (tx, device) => {
    if ((device.exempt_until ?? 0) <= tx.clock())
      throw new Failure(
        'conflict',
        `${device.hostname} has no exemption that was made here. One in drivewarden.yaml is ended there.`,
      );
    await updateDevice(tx, device, { exempt_until: null, exempt_reason: null, verdict: 'unknown' });
    await setReportDue(tx, device.id, tx.clock());
  });
}
