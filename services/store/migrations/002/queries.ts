import { factsRow } from '../../device-facts.js';
import type { Db } from '../../tables.js';

export const queries = `
create table device_facts (
  device_id TEXT primary key, make TEXT, model TEXT, asset_tag TEXT, os TEXT, build TEXT, agent_version TEXT,
  tpm TEXT not null, tpm_version TEXT, secure_boot TEXT not null, encrypted TEXT not null,
  ciphers TEXT not null, protectors TEXT not null, findings TEXT not null
);
create index facts_asset_tag on device_facts (asset_tag) where asset_tag is not null;
create index facts_hardware on device_facts (device_id, make, model, os);
create index facts_models on device_facts ((coalesce(make, '') || '\t' || coalesce(model, '')));
create index devices_listed on devices (id, retired_at, role, organization, location, name);
create index volumes_low on volumes (device_id, id) where status like '%"kind":"threshold"%';
create index devices_squashed on devices (replace(replace(name, '-', ''), '_', ''));
create index audit_at on audit (at);

alter table devices add column exempt_until BIGINT;
alter table devices add column exempt_reason TEXT;

alter table alerts add column assignee TEXT;
alter table alerts add column note TEXT;
alter table alerts add column note_by TEXT`;

/**
 * Spares SQLite reading each volume's row. PostgreSQL would read the rows all the same, since they keep changing, and
 * an index on `free` would make it write every index of the table for each report.
 */
export const volumeSpace = 'create index volumes_space on volumes (device_id, id, free, size, full_at, mount_point)';

const BATCH = 500;

/** Derives the facts of the devices that have reported, so that queries find them before they report again. */
export async function fillDeviceFacts(db: Db): Promise<void> {
  const states = db.selectFrom('device_states').selectAll().orderBy('device_id').limit(BATCH);
  for (let rows = await states.execute(); rows.length > 0; ) {
    const facts = rows.map(({ device_id, state }) => factsRow(device_id, JSON.parse(state)));
    await db.insertInto('device_facts').values(facts).execute();
    rows = await states.where('device_id', '>', rows.at(-1)?.device_id ?? '').execute();
  }
}
