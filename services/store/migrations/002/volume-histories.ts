export const volumeHistories = `
create table volume_histories (
  device_id TEXT not null, id TEXT not null, history BYTES not null, primary key (device_id, id)
);
create table volume_scans (device_id TEXT not null, id TEXT not null, scan TEXT not null, primary key (device_id, id));
insert into volume_histories select device_id, id, history from volumes;
alter table volumes drop column history;
alter table volumes add column recent TEXT not null default '[]'`;
