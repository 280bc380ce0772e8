// A lost device has no self-service, its keys need approval, and the admins hear when it reports.

import { SYSTEM } from '../access/actors.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import { lockDevice, updateDevice } from '../fleet/devices.js';
import { Failure } from '../model/errors.js';
import { DAY, formatTime, isoTime } from '../model/time.js';
import { tellAdminsOfOne } from '../outbox/notices.js';
import { type Context, transact } from '../store/context.js';
import { manage } from './devices.js';

/** Marking it again corrects the time. */
export function markLost(context: Context, actor: Actor, deviceId: string, lostAt: number): Promise<void> {
  return manage(context, actor, deviceId, { action: 'device.lost', detail: `at ${isoTime(lostAt)}` }, (tx, device) => {
    if (lostAt > tx.clock()) throw new Failure('invalid', 'The time of the loss is in the future.');
    if (device.merged_into)
      throw new Failure('conflict', `${device.hostname} was merged. Look it up again by its name.`);
    return updateDevice(tx, device, { lost_at: lostAt, lost_quiet_until: device.reported_at ?? 0 });
  });
}

export function markFound(context: Context, actor: Actor, deviceId: string): Promise<void> {
  return manage(context, actor, deviceId, { action: 'device.found' }, (tx, device) => {
    if (device.lost_at === null) throw new Failure('conflict', `${device.hostname} is not marked as lost.`);
    return updateDevice(tx, device, { lost_at: null, lost_quiet_until: null });
  });
}

/** Tells the admins of each lost device that has reported, and again each day for as long as it goes on. */
export async function watchLostDevices(context: Context): Promise<void> {
  const lost = context.db
    .selectFrom('devices')
    .select('id')
    .where('lost_at', 'is not', null)
    .where('merged_into', 'is', null);
  for (const { id } of await lost.whereRef('reported_at', '>', 'lost_quiet_until').execute()) {
    await transact(context, async (tx) => {
      const device = await lockDevice(tx, id);
      const { hostname, lost_at, reported_at, claimed_user } = device;
      if (lost_at === null || reported_at === null) return;
      await updateDevice(tx, device, { lost_quiet_until: reported_at + DAY });
      await writeAudit(tx, SYSTEM, { action: 'device.lost-reported', device, detail: `at ${isoTime(reported_at)}` });
      const [when, since] = [reported_at, lost_at].map((time) => formatTime(time, tx.config.timeZone));
      const line = `${hostname}, lost since ${since}, reported on ${when}.${claimed_user ? ` Its last known user is ${claimed_user}.` : ''}`;
      await tellAdminsOfOne(tx, device, {
        kind: 'lost',
        notice: {
          title: 'A lost device has reported',
          text: `${line} If it is back in safe hands, say "found ${hostname}".`,
        },
        list: {
          title: 'More lost devices have reported',
          text: 'Say "found" and the name of each that is back in safe hands.',
        },
        line,
      });
    });
  }
}
