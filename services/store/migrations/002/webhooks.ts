export const webhooks = `
create table webhook_events (
  id TEXT primary key, webhook TEXT not null, stream TEXT not null, position BIGINT not null, event TEXT not null,
  created_at BIGINT not null, due_at BIGINT not null, attempts integer not null, problem TEXT
);
create index webhook_events_stream on webhook_events (webhook, stream, position);
create index webhook_events_due on webhook_events (webhook, due_at);

create table webhook_alerts (
  alert_id TEXT not null, webhook TEXT not null, told TEXT not null, primary key (alert_id, webhook)
)`;
