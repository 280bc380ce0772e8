export const checks = `
create table check_versions (
  name TEXT not null, hash TEXT not null, version TEXT not null, packaged_at BIGINT not null,
  primary key (name, hash)
);
create table check_results (
  device_id TEXT not null, check_name TEXT not null, hash TEXT, outcome TEXT not null, output TEXT not null,
  has_fix BIGINT not null, checked_at BIGINT not null,
  primary key (device_id, check_name)
);
create index check_results_name on check_results (check_name, outcome, device_id)`;
