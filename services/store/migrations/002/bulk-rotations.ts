export const bulkRotations = `
create table bulk_rotations (
  id TEXT primary key, asked_at BIGINT not null, asked_by TEXT not null, due_at BIGINT, tries integer not null
);
create index bulk_rotations_due on bulk_rotations (due_at) where due_at is not null`;
