export const alertNews = `
alter table alerts add column notified_at BIGINT;
alter table alerts add column troubled_at BIGINT;
alter table alerts add column volume_full integer not null default 0;
update alerts set volume_full = 1 where resolved_at is null and exists (
  select 1 from volumes where volumes.device_id = alerts.device_id and volumes.id = alerts.subject and free = 0
);
update alerts set route_at = 0 where resolved_at is null;
insert into meta select 'first-device', 'true' where exists (select 1 from device_states);
create index posts_touched on posts (touched_at)`;
