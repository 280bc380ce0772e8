// However a job ends, a drive that it decrypted is never left in plain text without a word.
import { escalationTime, observeAlerts } from '../alerts/observe.js';
import { nameOf } from '../bitlocker/drives.js';
import { leftUnprotected } from '../bitlocker/fall-back.js';
import { readState } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import type { Attempt } from '../model/step.js';
import { tellAdmins } from '../outbox/notices.js';
import type { Transaction } from '../store/context.js';
import type { Job } from './types.js';

/** Raises the alarm if the ending job leaves a drive unprotected, and gives the note that the job should end with. */
export async function announceUnprotected(
  tx: Transaction,
  device: Device,
  job: Job,
  note: string | null,
): Promise<string | null> {
  const attempts: Attempt[] = JSON.parse(job.attempts);
  if (!attempts.some(({ step }) => step.step === 'decrypt')) return note;
  const names = leftUnprotected((await readState(tx, device.id))?.volumes ?? [], attempts).map(nameOf);
  if (names.length === 0) return note;
  const summary = `${names.join(' and ')} ${names.length > 1 ? 'are' : 'is'} unprotected: decrypted by a job, and not encrypted again`;
  const trouble = { cause: 'unencrypted', severity: 'critical', summary } as const;
  await observeAlerts(tx, device, [{ kind: 'bitlocker', subject: '', trouble }]);
  // The alert has been critical since decryption began, and whoever started the job has acknowledged it.
  const renewed = { news: 'worsened', acknowledged_by: null, snoozed_by: null, snoozed_until: null } as const;
  await tx.db
    .updateTable('alerts')
    .set({ ...renewed, escalate_at: escalationTime(tx, device, tx.clock()), route_at: 0 })
    .where('device_id', '=', device.id)
    .where('kind', '=', 'bitlocker')
    .where('resolved_at', 'is', null)
    .execute();
  const text = `${summary}. ${note ?? ''}`.trim();
  await tellAdmins(tx, `unprotected:${job.id}`, device, { title: `${device.hostname} has an unprotected drive`, text });
  return text;
}
