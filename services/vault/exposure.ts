// What the fleet's queries need to know about revealed passwords.

import { type Expression, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import { DAY } from '../model/time.js';
import type { Reader } from '../store/context.js';
import type { Tables } from '../store/tables.js';

/** A retired machine's drive may lie in a drawer for a while. After this it is taken to have been wiped. */
const COUNTED_AFTER_RETIREMENT = 90 * DAY;

/**
 * How many revealed passwords have not been seen to leave every drive. `devices` selects the devices that count, retired
 * ones included, and `waiting` is a condition on the imported keys that have no device.
 */
export async function countRevealed(
  { db, clock }: Reader,
  devices: SelectQueryBuilder<Tables, 'devices', object>,
  waiting: Expression<SqlBool>,
): Promise<number> {
  const holder = devices.select('devices.id').where(sql<boolean>`devices.id = recovery_keys.device_id`);
  const replacedCopy = (which: Expression<unknown>): Expression<SqlBool> => sql`exists (
    select 1 from recovery_keys copy join devices other on other.id = copy.device_id
    where copy.secret_id = recovery_keys.secret_id and copy.replaced_at is not null and ${which})`;
  // A device that has lost a drive never reports that the password has left it. The device that has the drive now does.
  const onTwin = replacedCopy(sql`other.id = devices.twin_id`);
  const onMovedDisk = replacedCopy(
    sql`copy.volume_id = recovery_keys.volume_id and recovery_keys.detached = 1
      and coalesce(other.token_hash != devices.token_hash, true)`,
  );
  const stillCounts = sql<SqlBool>`(merged_into is null and not ${onMovedDisk}
    and (retired_at is null or (retired_at > ${clock() - COUNTED_AFTER_RETIREMENT} and not ${onTwin})))`;
  const { total } = await db
    .selectFrom('recovery_keys')
    .select(sql<number>`count(distinct coalesce(secret_id, key_id))`.as('total'))
    .where('revealed_at', 'is not', null)
    .where('replaced_at', 'is', null)
    .where((eb) => eb.or([eb.exists(holder.where(stillCounts)), eb('device_id', 'is', null).and(waiting)]))
    .executeTakeFirstOrThrow();
  return total;
}

/**
 * A condition on `audit`: the entry is about revealing a password that has a home which meets `home`. That condition
 * may use the columns `id`, `name`, `organization` and `location` of the table `home`.
 */
export function revealsPasswordOf(home: Expression<SqlBool>): Expression<SqlBool> {
  // Nothing in here refers to the entry, so it is worked out once, along the index of revealed keys.
  const homes = sql`(
    select key_id, secret_id, coalesce(devices.merged_into, devices.id) as id,
      coalesce(devices.name, copy.hostname) as name, coalesce(devices.organization, copy.organization) as organization,
      coalesce(devices.location, copy.location) as location
    from recovery_keys copy left join devices on devices.id = copy.device_id where revealed_at is not null
  ) home where ${home}`;
  // With the organization, so that a false password under a known key ID shows nothing of another customer.
  return sql<SqlBool>`((audit.action = 'key.reveal' or audit.action like 'approval.%')
    and audit.key_id || ' ' || audit.organization in (
      select key_id || ' ' || organization from recovery_keys
      where revealed_at is not null and secret_id in (select secret_id from ${homes})
      union select key_id || ' ' || organization from ${homes}
    ))`;
}
