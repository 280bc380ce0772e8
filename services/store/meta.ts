import type { Db } from './tables.js';

/** Work in Microsoft's cloud that was asked for and has not ended. */
export interface Run {
  id: string;
  askedAt: number;
  /** Where people wait to hear how it ended. */
  conversations: string[];
  /** Set when Graph has asked for a long wait. */
  pausedUntil?: number;
}

export interface SyncResult {
  at: number;
  /** The Windows devices that Intune listed. */
  devices: number;
  added: number;
  updated: number;
  merged: number;
  retired: number;
  /** The key IDs that Entra listed. */
  keys: number;
  /** Those of devices that are not known here. */
  keysWithoutDevice: number;
  problems: string[];
  /** The devices are those of Entra's directory. */
  withoutIntune?: true;
}

export interface RaisedLimit {
  /** The custodian's object ID. */
  id: string;
  name: string;
  perHour: number;
  from: number;
  until: number;
}

/** The name of a value that each tenant has. That of the bot's own tenant has no suffix. */
export const perTenant = <Name extends string>(name: Name, tenantId: string | null): `${Name}${string}` =>
  `${name}${tenantId ? `:${tenantId}` : ''}`;

/** The single values of an installation. */
interface Meta {
  format: number;
  mode: 'production' | 'demo';
  /** The master key that seals new secrets. */
  'master-key': { version: number; fingerprint: string };
  'audit-head': { seq: number; mac: string; signature: string };
  /** The last audit entry that went to the log. */
  'audit-streamed': number;
  /** Each access and policy setting at the last start. */
  settings: Record<string, string>;
  /** Counts the reloads that were asked for. Each replica reads its settings again when it changes. */
  'settings-revision': number;
  [refused: `intune-rotation-refused${string}`]: boolean;
  /** The first report of any device has been announced. */
  'first-device': boolean;
  rollout: { halted: boolean; since: number };
  /** The filter that a webhook's alerts were last routed by. */
  [webhook: `webhook-filter:${string}`]: string;
  /** The last audit entry that was queued for a webhook. */
  [webhook: `webhook-audited:${string}`]: number;
  /** Until when a receiver has asked to be left alone. */
  [webhook: `webhook-paused:${string}`]: number;
  'raised-limits': RaisedLimit[];
  'ready-probe': number;
  /** When a server last looked for stale devices. */
  'stale-review': number;
  [run: `run:${string}`]: Run | null;
  [result: `last-sync${string}`]: SyncResult;
  /** The day on which the admins last heard that a customer's scheduled sync failed. */
  [day: `sync-failure-told${string}`]: number;
  /** Why the last Autopilot import stopped early. */
  [problem: `autopilot-problem${string}`]: string | null;
  /** Up to when a schedule has been honoured. */
  [schedule: `schedule:${string}`]: number;
}

export async function readMeta<Name extends keyof Meta>(db: Db, name: Name): Promise<Meta[Name] | undefined> {
  const row = await db.selectFrom('meta').select('value').where('name', '=', name).executeTakeFirst();
  return row && JSON.parse(row.value);
}

/** The runs that have not ended, by name, in all tenants. */
export async function readRuns(db: Db, action: string): Promise<Map<string, Run>> {
  const open = db.selectFrom('meta').selectAll().where('value', '!=', 'null');
  const rows = await open.where('name', 'like', `run:${action}%`).execute();
  return new Map(rows.map(({ name, value }) => [name.slice('run:'.length), JSON.parse(value)]));
}

export async function writeMeta<Name extends keyof Meta>(db: Db, name: Name, content: Meta[Name]): Promise<void> {
  const value = JSON.stringify(content);
  await db
    .insertInto('meta')
    .values({ name, value })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
    .execute();
}
