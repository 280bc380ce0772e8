export const checks = `
select 1`;
