export const tenants = `
alter table intune_links add column tenant TEXT`;
