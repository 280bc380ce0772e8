// How each tenant's sync stands, and the words for it.
import { plural } from '../model/text.js';
import type { Config } from '../settings/config.js';
import { allTenants, type Tenant, tenantName } from '../settings/tenants.js';
import type { Reader } from '../store/context.js';
import { perTenant, type Run, readMeta, type SyncResult } from '../store/meta.js';
import { runOf } from './runs.js';

export const SYNC = { action: 'intune.sync' } as const;

export interface TenantStatus {
  tenant: Tenant;
  last: SyncResult | null;
  run: Run | null;
}

export const syncedTenants = (config: Config): Tenant[] =>
  allTenants(config).filter(({ id }) => id !== null || config.intune.syncOwnTenant);

export async function tenantStatuses(context: Reader): Promise<TenantStatus[]> {
  const statuses: TenantStatus[] = [];
  for (const tenant of syncedTenants(context.config)) {
    const last = (await readMeta(context.db, perTenant('last-sync', tenant.id))) ?? null;
    statuses.push({ tenant, last, run: await runOf(context, SYNC, tenant.id) });
  }
  return statuses;
}

export const emptyResult = (at: number): SyncResult => ({
  at,
  devices: 0,
  added: 0,
  updated: 0,
  merged: 0,
  retired: 0,
  keys: 0,
  keysWithoutDevice: 0,
  problems: [],
});

/** Puts a customer's name before what is said of its tenant. */
export const about = ({ id, organization }: Tenant, words: string): string =>
  id ? `${organization}: ${words}` : words;

/** The sum of the tenants' results. Null if none has one. */
export function totalOf(statuses: Pick<TenantStatus, 'tenant' | 'last'>[]): SyncResult | null {
  const total = emptyResult(0);
  for (const { tenant, last } of statuses) {
    if (!last) continue;
    for (const count of ['devices', 'added', 'updated', 'merged', 'retired', 'keys', 'keysWithoutDevice'] as const)
      total[count] += last[count];
    total.at = Math.max(total.at, last.at);
    total.problems.push(...last.problems.map((problem) => about(tenant, problem)));
    if (statuses.length === 1 && last.withoutIntune) total.withoutIntune = true;
  }
  return statuses.some(({ last }) => last) ? total : null;
}

export function describeSync(result: SyncResult): string {
  const { devices, added, updated, merged, retired, keys, keysWithoutDevice, withoutIntune } = result;
  const changes = Object.entries({ added, updated, 'merged with an agent': merged, retired })
    .flatMap(([change, count]) => (count > 0 ? `${count.toLocaleString('en-US')} ${change}` : []))
    .join(', ');
  const strays = keysWithoutDevice > 0 ? ` Left out ${plural(keysWithoutDevice, 'key')} of unknown devices.` : '';
  const source = withoutIntune ? ' The tenant has no Intune, so the devices are from Entra.' : '';
  return `Read ${plural(devices, 'Windows device')} (${changes || 'no change'}) and ${plural(keys, 'key ID')}.${strays}${source}`;
}

export type TenantState = 'failed' | 'paused' | 'never synced' | 'syncing' | 'ok';

export function stateOf({ last, run }: TenantStatus, now: number): TenantState {
  if (run) return (run.pausedUntil ?? 0) > now ? 'paused' : 'syncing';
  if (!last) return 'never synced';
  return last.problems.length > 0 ? 'failed' : 'ok';
}

/** A card has room for only so many, so those that need attention come first. */
export function worstFirst(statuses: TenantStatus[], now: number): TenantStatus[] {
  const order: TenantState[] = ['failed', 'paused', 'never synced', 'syncing', 'ok'];
  return statuses.toSorted((a, b) => order.indexOf(stateOf(a, now)) - order.indexOf(stateOf(b, now)));
}

/** `timeOf` writes a time for the reader. */
export function statusLines(statuses: TenantStatus[], now: number, timeOf: (at: number) => string): string[] {
  return worstFirst(statuses, now).flatMap((status) => {
    const { tenant, last, run } = status;
    const state = stateOf(status, now);
    const until =
      state === 'paused' ? ` until ${timeOf(run?.pausedUntil ?? now)}, because Graph is throttling it or is down` : '';
    const latest = last ? ` ${timeOf(last.at)}: ${describeSync(last)}` : '';
    return [`${state}${until}.${latest}`, ...(last?.problems ?? [])].map((line) => `${tenantName(tenant)}: ${line}`);
  });
}
