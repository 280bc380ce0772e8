import { matchHardware, unknownToken } from '../identity/by-token.js';
import type { CheckInReply } from '../model/protocol.js';
import type { Identity } from '../model/report.js';
import { MINUTE } from '../model/time.js';
import type { Reader } from '../store/context.js';
import { prepared } from '../store/prepared.js';

const holdersOf = prepared((db, { tokenHash }: { tokenHash: string }) =>
  db
    .selectFrom('devices')
    .select(['id', 'serial', 'machine_id', 'report_due_at'])
    .select((eb) => [
      eb
        .exists(
          eb
            .selectFrom('alerts')
            .select('alerts.id')
            .whereRef('device_id', '=', 'devices.id')
            .where('resolved_at', 'is', null),
        )
        .as('alerting'),
      eb
        .exists(
          eb
            .selectFrom('jobs')
            .select('jobs.id')
            .whereRef('device_id', '=', 'devices.id')
            .where('finished_at', 'is', null),
        )
        .as('busy'),
    ])
    .where('token_hash', '=', tokenHash),
);

type Holder = Awaited<ReturnType<typeof holdersOf>>[number];

/** All that a check-in needs to know. It only reads, once, since the whole fleet does this every few minutes. */
export async function requireHolders({ db }: Reader, tokenHash: string): Promise<Holder[]> {
  const holders = await holdersOf(db, { tokenHash });
  if (holders.length === 0) throw unknownToken();
  return holders;
}

/** A machine that is not known yet is asked to report. */
export function checkIn(
  { clock }: Reader,
  holders: Holder[],
  identity: Partial<Identity>,
): CheckInReply & { deviceId?: string } {
  const device = matchHardware(holders, identity);
  if (!device) return { reportNow: true, hold: false };
  return {
    deviceId: device.id,
    reportNow: (device.report_due_at ?? Infinity) <= clock(),
    hold: Boolean(device.alerting || device.busy),
  };
}

/** The devices that have lately become due to report. A long poll that began later saw that for itself. */
export async function newlyDueDevices({ db, clock }: Reader): Promise<string[]> {
  const due = db.selectFrom('devices').select('id').where('report_due_at', '<=', clock());
  return (await due.where('report_due_at', '>', clock() - 2 * MINUTE).execute()).map(({ id }) => id);
}
