// However a job ends, a drive that it decrypted is never left in plain text without a word.
import { escalationTime, observeAlerts } from '../alerts/observe.js';
import { nameOf } from '../bitlocker/drives.js';
import { leftUnprotected } from '../bitlocker/fall-back.js';
import { readState } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import type { Attempt } from '../model/step.js';
import { tellAdminsOfOne } from '../outbox/notices.js';
import type { Transaction } from '../store/context.js';
import type { Job, PendingStep } from './types.js';

const attemptsOf = (job: Job): Attempt[] => JSON.parse(job.attempts);

/** The step to decrypt that the agent has been given, if it has not yet said how that ended. */
function pendingDecryption(job: Job): PendingStep['step'] | undefined {
  const pending: PendingStep | null = job.step && JSON.parse(job.step);
  return pending?.step.step === 'decrypt' ? pending.step : undefined;
}

/** Whether the job has, or may have, begun to decrypt a drive. */
export const hasDecrypted = (job: Job): boolean =>
  pendingDecryption(job) !== undefined ||
  attemptsOf(job).some(({ step, outcome }) => step.step === 'decrypt' && outcome !== 'failed');

async function renewAlert(tx: Transaction, device: Device, summary: string): Promise<void> {
  const trouble = { cause: 'unencrypted', severity: 'critical', summary } as const;
  await observeAlerts(tx, device, [{ kind: 'bitlocker', subject: '', trouble }]);
  // The alert has been critical since decryption began, and whoever started the job has acknowledged it.
  const renewed = { news: 'worsened', acknowledged_by: null, snoozed_by: null, snoozed_until: null } as const;
  await tx.db
    .updateTable('alerts')
    .set({ ...renewed, escalate_at: escalationTime(tx, device, tx.clock()), route_at: tx.clock() })
    .where('device_id', '=', device.id)
    .where('kind', '=', 'bitlocker')
    .where('resolved_at', 'is', null)
    .execute();
}

/** Raises the alarm if the ending job leaves a drive unprotected, and gives the note that the job should end with. */
export async function announceUnprotected(
  tx: Transaction,
  device: Device,
  job: Job,
  note: string | null,
): Promise<string | null> {
  if (!hasDecrypted(job)) return note;
  async function announce(title: string, summary: string): Promise<string> {
    const text = `${summary}. ${note ?? ''}`.trim();
    await tellAdminsOfOne(tx, device, {
      kind: 'unprotected',
      notice: { title: `${device.hostname} ${title}`, text },
      list: { title: 'More jobs have left drives unprotected', text: 'Open each device, and choose Fix.' },
      line: `${device.hostname}: ${summary}`,
    });
    return text;
  }

  const names = leftUnprotected((await readState(tx, device.id))?.volumes ?? [], attemptsOf(job)).map(nameOf);
  if (names.length > 0) {
    const summary = `${names.join(' and ')} ${names.length > 1 ? 'are' : 'is'} unprotected: decrypted by a job, and not encrypted again`;
    await renewAlert(tx, device, summary);
    return announce('has an unprotected drive', summary);
  }
  // The last report is older than this step. If the agent did run it, the next report opens the alert.
  const pending = pendingDecryption(job);
  if (!pending) return note;
  const name = pending.mountPoint ?? 'A drive';
  return announce('may have an unprotected drive', `${name} may be unprotected: the agent had been told to decrypt it`);
}
