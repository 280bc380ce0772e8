// The files that someone can ask for in chat, and how they wait for that person's consent.
import { randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { refuse } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { groupMembers } from '../alerts/alerts.js';
import { auditReading } from '../audit/write.js';
import { csvLine } from '../files/csv-line.js';
import { Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import { HOUR, wallClock } from '../model/time.js';
import { exportAudit } from '../queries/audit.js';
import { countRecordSchema, readCounts } from '../queries/counts.js';
import {
  alertListing,
  beginExport,
  deviceListing,
  exportListing,
  jobListing,
  type Listing,
  volumeListing,
} from '../queries/listings.js';
import { readPage } from '../queries/pages.js';
import { parameterText } from '../queries/parameters.js';
import type { Query } from '../queries/query.js';
import { alertRecord } from '../queries/records.js';
import { placeTitle } from '../settings/place-names.js';
import type { Context } from '../store/context.js';
import { findKeys } from '../vault/find.js';
import type { KeyView } from '../vault/types.js';
import { reportPage, statementPage } from './page/pages.js';
import { exportPast, pastRecordSchema } from './past.js';
import { lossStatement } from './statement.js';
import { isPeriod, type When } from './when.js';

export interface ExportFile {
  name: string;
  description: string;
  content: Buffer;
}

type Records = AsyncIterable<object> | object[];

const MOST_ROWS = 250_000;
const CONSENT_LIFETIME = HOUR;
const LISTINGS: Record<Exclude<Query['subject'], 'audit'>, Listing> = {
  devices: deviceListing,
  volumes: volumeListing,
  alerts: alertListing,
  jobs: jobListing,
};

/** OneDrive refuses many marks in a name. */
function fileName({ config }: Context, words: string, time: number, extension: string): string {
  const name = words
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .slice(0, 80)
    .replace(/-$/, '');
  return `${name}-${wallClock(time, config.timeZone).slice(0, 10)}.${extension}`;
}

/** These files are for people, so a place has its name as it was written. */
function cellOf(record: object, field: string): string | null | undefined {
  const cell = (record as Record<string, string | string[] | null>)[field];
  if (Array.isArray(cell)) return cell.join('; ');
  return cell && (field === 'organization' || field === 'location') ? placeTitle(cell) : cell;
}

async function csvFile(name: string, known: string[] | undefined, records: Records): Promise<ExportFile> {
  let fields = known;
  const lines: string[] = [];
  for await (const record of records) {
    fields ??= Object.keys(record);
    if (lines.push(csvLine(fields.map((field) => cellOf(record, field)))) > MOST_ROWS)
      throw new Failure(
        'too-large',
        `That is more than ${plural(MOST_ROWS, 'row')}. Narrow the list, or export it with the command line.`,
      );
  }
  // Without the byte order mark, Excel reads UTF-8 as Windows-1252.
  const content = Buffer.from(`\ufeff${[csvLine(fields ?? []), ...lines].join('\r\n')}\r\n`);
  return { name, description: `${plural(lines.length, 'row')}, as CSV`, content };
}

/** Every row of a list, where its card shows ten at a time. */
export async function listFile(context: Context, actor: Actor, query: Query): Promise<ExportFile> {
  const { subject, groupBy, top } = query;
  const name = fileName(context, groupBy ? `${subject} by ${groupBy}` : subject, context.clock(), 'csv');
  const audited = async (records: object[]): Promise<object[]> => {
    const noun = subject === 'audit' ? subject : LISTINGS[subject].noun;
    const detail = [parameterText(query), groupBy && `counted by ${groupBy}`].filter(Boolean).join(' ');
    await auditReading(context, actor, { action: `${noun}.export`, detail });
    return records;
  };
  if (groupBy)
    return csvFile(
      name,
      Object.keys(countRecordSchema.shape),
      await audited(await readCounts(context, actor, query, groupBy)),
    );
  if (subject !== 'audit') {
    const listing = LISTINGS[subject];
    return csvFile(name, Object.keys(listing.record.shape), exportListing(context, actor, listing, query) as Records);
  }
  if (!top) return csvFile(name, undefined, exportAudit(context, actor, query));
  return csvFile(name, undefined, await audited((await readPage(context, actor, query, { page: 0, size: top })).items));
}

/** The alerts of a storm's card, open or resolved. */
export async function groupFile(context: Context, actor: Actor, id: string): Promise<ExportFile> {
  const scope = await beginExport(context, actor, alertListing.noun, `group ${id}`);
  const alerts = await groupMembers(context, scope, id).orderBy('name').execute();
  return csvFile(
    fileName(context, 'alerts', context.clock(), 'csv'),
    Object.keys(alertListing.record.shape),
    alerts.map((alert) => alertRecord(alert, context.clock())),
  );
}

const KEY_FIELDS = [
  'keyId',
  'hostname',
  'serial',
  'organization',
  'location',
  'mountPoint',
  'state',
] satisfies (keyof KeyView)[];

/** The keys that a look-up found, without their passwords. */
export async function keysFile(context: Context, actor: Actor, terms: string[]): Promise<ExportFile> {
  const { items } = await findKeys(context, actor, terms, { page: 0, size: MOST_ROWS + 1 });
  await auditReading(context, actor, { action: 'key.list', detail: `${plural(items.length, 'key')}, as a file` });
  return csvFile(fileName(context, 'key IDs', context.clock(), 'csv'), KEY_FIELDS, items);
}

export async function pastListFile(context: Context, actor: Actor, query: Query, when: When): Promise<ExportFile> {
  const records = await exportPast(context, actor, query, when);
  const from = wallClock(when.since, context.config.timeZone).slice(0, 10);
  const words = isPeriod(when, context.clock()) ? `compliance at some time from ${from} to` : 'compliance';
  return csvFile(
    fileName(context, words, when.at ?? context.clock(), 'csv'),
    Object.keys(pastRecordSchema.shape),
    records,
  );
}

export async function reportFile(
  context: Context,
  actor: Actor,
  query: Query,
  when: Partial<When>,
): Promise<ExportFile> {
  const { title, at, devices, markup } = await reportPage(context, actor, query, when);
  const description = `The report on ${plural(devices, 'device')}. Download it, and open it in a browser.`;
  return { name: fileName(context, `Report ${title}`, at, 'html'), description, content: Buffer.from(markup) };
}

export async function statementFile(context: Context, actor: Actor, deviceId: string): Promise<ExportFile> {
  const statement = await lossStatement(context, actor, deviceId);
  return {
    name: fileName(context, `Statement ${statement.hostname}`, statement.lostAt, 'html'),
    description: 'The statement on a lost device. Download it, and open it in a browser.',
    content: Buffer.from(statementPage(statement, context.config.timeZone)),
  };
}

interface Held extends Omit<ExportFile, 'content'> {
  roles: string;
  packed: string;
}

const heldName = (actor: Actor, id: string): string => `file:${actor.id}:${id}`;

/** Keeps a file until its asker accepts it, which may happen on another replica. Gives its ID. */
export async function holdFile({ kv }: Context, actor: Actor, { content, ...file }: ExportFile): Promise<string> {
  const [id, packed] = [randomUUID(), (await promisify(gzip)(content)).toString('base64')];
  await kv.set(
    heldName(actor, id),
    { ...file, roles: JSON.stringify(actor.roles), packed } satisfies Held,
    CONSENT_LIFETIME,
  );
  return id;
}

export const dropFile = ({ kv }: Context, actor: Actor, id: string): Promise<boolean> => kv.delete(heldName(actor, id));

/** Only for its asker, and only while they have the roles that it was made under. The audit entry commits first. */
export async function releaseFile(context: Context, actor: Actor, id: string): Promise<ExportFile> {
  const held = await context.kv.get<Held>(heldName(actor, id));
  const event = { action: 'file.send', detail: held?.name };
  if (!held)
    throw new Failure(
      'not-found',
      'That file was already sent, or has waited for more than an hour. Ask for it again.',
    );
  if (held.roles !== JSON.stringify(actor.roles))
    return refuse(
      context,
      actor,
      event,
      new Failure('denied', 'That is not allowed: your roles have changed since that file was made. Ask for it again.'),
    );
  await auditReading(context, actor, event);
  return {
    name: held.name,
    description: held.description,
    content: await promisify(gunzip)(Buffer.from(held.packed, 'base64')),
  };
}
