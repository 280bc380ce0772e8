// What the sections of a report share, and read.
import { areasOf, covers, scopeOf, withinScope } from '../../access/scope.js';
import type { Actor } from '../../access/types.js';
import { cipherNames } from '../../bitlocker/display-names.js';
import { protectionWords } from '../../bitlocker/protection.js';
import { causeTitle, verdictWords } from '../../bitlocker/verdict-words.js';
import type { PastFleet } from '../../history/fleet.js';
import type { PastState, Trend } from '../../history/types.js';
import type { Query } from '../../queries/query.js';
import { selectAudit } from '../../queries/select.js';
import { placeTitle } from '../../settings/place-names.js';
import type { Place } from '../../settings/resolve-policy.js';
import type { Context } from '../../store/context.js';
import { pageOf } from '../../store/page.js';
import type { Row } from '../../store/tables.js';
import { everyStateAt } from '../past.js';
import type { DeviceRows } from './device-table.js';

/** Only the table of devices is paged, so the other lists end here and say so. */
export const LONGEST_LIST = 500;

export interface Material {
  context: Context;
  actor: Actor;
  /** It has conditions on places alone. */
  query: Query;
  fleet: PastFleet;
  since: number;
  at: number;
  trend: Trend;
  devices: DeviceRows;
  exempt: (Place & { hostname: string; reason: string; until: number })[];
  checkpoint: string | null;
  date(time: number): string;
}

function encryptionOf({ protection, volumes }: PastState): string {
  const ciphers = new Set(volumes.flatMap(({ method }) => cipherNames[method as keyof typeof cipherNames] ?? []));
  return protection === 'protected' && ciphers.size > 0
    ? `Protected, ${[...ciphers].join(' and ')}`
    : protectionWords[protection];
}

export async function readDevices(
  context: Context,
  fleet: PastFleet,
  at: number,
): Promise<Pick<Material, 'devices' | 'exempt'>> {
  const indexes = new Map<string, number>();
  const indexOf = (word: string): number => indexes.get(word) ?? indexes.set(word, indexes.size).size - 1;
  const day = new Intl.DateTimeFormat('sv-SE', { timeZone: context.config.timeZone });
  const [rows, exempt]: [number[][], Material['exempt']] = [[], []];
  for await (const state of everyStateAt(context, fleet, at)) {
    const { hostname, serial, organization, location, verdict, cause, exemption, lostAt } = state;
    const finding = [lostAt !== null && 'Lost', cause && causeTitle(cause)].filter(Boolean).join('; ');
    const cells = [
      hostname,
      serial?.toUpperCase() ?? '',
      placeTitle(organization),
      placeTitle(location),
      verdictWords[verdict].label,
    ];
    rows.push([...cells, encryptionOf(state), finding, day.format(state.at)].map(indexOf));
    if (exemption && exemption.until >= at) exempt.push({ hostname, organization, location, ...exemption });
  }
  const verdicts = (['non-compliant', 'unknown', 'unsupported', 'exempt', 'compliant'] as const).map(
    (verdict): [string, string] => [verdictWords[verdict].label, verdictWords[verdict].tone],
  );
  return { devices: { words: [...indexes.keys()], rows, verdicts }, exempt };
}

interface Reveals {
  items: (Row<'audit'> & { rotatedAt: number | null })[];
  total: number;
  /** The actor may see devices whose audit log they may not read. */
  isPartial: boolean;
}

/** Undefined for someone who may read no audit log. */
export async function revealsOf({ context, actor, query, fleet, since, at }: Material): Promise<Reveals | undefined> {
  const allowed = areasOf(actor, 'audit');
  if (allowed.length === 0) return undefined;
  const entries = selectAudit(context, scopeOf(actor, 'audit'), query.where)
    .where(withinScope(fleet.scope, 'audit'))
    .where('action', '=', 'key.reveal')
    .where('outcome', '=', 'ok')
    .where((eb) => eb.between('at', since, at));
  const { items, total } = await pageOf(entries.selectAll().orderBy('seq', 'desc'), { page: 0, size: LONGEST_LIST });
  const keys = await context.db
    .selectFrom('recovery_keys')
    .leftJoin('devices', 'devices.id', 'device_id')
    .select(['key_id', 'replaced_at'])
    .where('key_id', 'in', ['', ...items.map(({ key_id }) => key_id ?? '')])
    .where('revealed_at', 'is not', null)
    .where('merged_into', 'is', null)
    .execute();
  /** When the last drive that had the password lost it, if that was in time for this report. */
  const rotatedAt = (keyId: string | null): number | null => {
    const last = Math.max(
      0,
      ...keys.filter(({ key_id }) => key_id === keyId).map(({ replaced_at }) => replaced_at ?? Infinity),
    );
    return last > 0 && last <= at ? last : null;
  };
  const isPartial = !areasOf(actor, 'view').every((area) => covers(allowed, area));
  return { items: items.map((entry) => ({ ...entry, rotatedAt: rotatedAt(entry.key_id) })), total, isPartial };
}
