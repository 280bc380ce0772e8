/** A history row is signed with the audit key, so `startHistory` in services/history/upkeep.ts writes the first ones. */
export const history = `
create table device_history (
  device_id TEXT not null, seq integer not null, at BIGINT not null, reported_at BIGINT,
  hostname TEXT not null, name TEXT not null, organization TEXT not null, location TEXT not null, role TEXT not null,
  verdict TEXT not null, cause TEXT, protection TEXT not null, retired integer not null, merged_into TEXT,
  detail TEXT not null, mac TEXT not null, seal BIGINT,
  primary key (device_id, seq)
);
create index history_at on device_history (at);
create index history_name on device_history (name, device_id);
create index history_unsealed on device_history (device_id, seq) where seal is null;
create index history_merged on device_history (merged_into) where merged_into is not null;

alter table devices add column history_seq integer;
alter table devices add column history_digest TEXT;
alter table devices add column report_gaps TEXT;
alter table devices add column lost_at BIGINT;
alter table devices add column lost_quiet_until BIGINT;
create index devices_without_history on devices (id) where history_seq is null;
create index devices_lost on devices (lost_at) where lost_at is not null;

create table place_names (name TEXT primary key, written TEXT not null)`;
