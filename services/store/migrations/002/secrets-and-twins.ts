/** `secret_id` needs the master key, so `linkSecrets` in services/vault/reveals.ts fills it in afterwards. */
export const secretsAndTwins = `
alter table recovery_keys add column secret_id TEXT;
alter table recovery_keys add column rotation_from BIGINT;
alter table recovery_keys add column detached integer not null default 0;
alter table recovery_keys add column on_server integer not null default 0;
create index keys_secret on recovery_keys (secret_id) where secret_id is not null;
create index keys_unlinked on recovery_keys (id) where secret_id is null and sealed is not null;
update recovery_keys set rotation_from = revealed_at where rotate_at is not null;

create table reveals (
  key_id TEXT not null, secret_id TEXT not null, revealed_at BIGINT not null, primary key (key_id, secret_id)
);
create index reveals_secret on reveals (secret_id);
insert into reveals select key_id, '', max(revealed_at) from recovery_keys
  where revealed_at is not null and (sealed is null or damaged = 1 or in_entra = 1) group by key_id;

alter table devices add column revoked_at BIGINT;
alter table devices add column twin_id TEXT;
alter table devices add column merged_into TEXT;
alter table devices add column former_names TEXT;
create index devices_revoked on devices (revoked_at) where revoked_at is not null;
create index devices_twin on devices (twin_id) where twin_id is not null;
create index devices_merged on devices (merged_into) where merged_into is not null;
create index devices_machine on devices (machine_id) where machine_id is not null;
update devices set revoked_at = coalesce(
  (select max(at) from audit where audit.device_id = devices.id and action = 'device.revoke'), enrolled_at
) where source = 'agent' and token_hash is null and not exists (
  select 1 from devices later
  where later.serial = devices.serial and later.enrolled_at > devices.enrolled_at and later.token_hash is not null
)`;
