// Paging by the last row seen: a late page costs no more than the first, and new rows shift nothing.
import { type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import { Failure } from '../model/errors.js';
import { countOf } from '../store/page.js';

export interface SliceRequest {
  limit: number;
  cursor?: string;
}

export interface Slice<Item> {
  items: Item[];
  /** Null on the last page. */
  nextCursor: string | null;
  /** Counts all pages. */
  total(): Promise<number>;
}

const encode = (values: unknown[]): string =>
  values.map((value) => Buffer.from(String(value)).toString('base64url')).join('.');

const badCursor = (): Failure => new Failure('invalid', 'cursor: must be the nextCursor of the page before.');

function decode(cursor: string, length: number): string[] {
  const values = cursor.split('.').map((part) => Buffer.from(part, 'base64url').toString());
  if (values.length === length && encode(values) === cursor && !values.join().includes('\0')) return values;
  throw badCursor();
}

/** For an order that the caller chose, whose columns may be null or change: the cursor is a position. */
export async function orderedSliceOf<Schema, Table extends keyof Schema, Output>(
  ordered: SelectQueryBuilder<Schema, Table, Output>,
  top: number | undefined,
  { limit, cursor }: SliceRequest,
): Promise<Slice<Output>> {
  const [position = '0'] = cursor ? decode(cursor, 1) : [];
  if (!/^\d{1,9}$/.test(position)) throw badCursor();
  const [offset, end] = [Number(position), top ?? Infinity];
  const wanted = Math.max(0, Math.min(limit + 1, end - offset));
  const rows = (await ordered.limit(wanted).offset(offset).execute()) as Output[];
  return {
    items: rows.slice(0, limit),
    nextCursor: rows.length > limit ? encode([offset + limit]) : null,
    total: async () => Math.min(end, await countOf(ordered)),
  };
}

/** `order` names text columns that are selected, and that together are unique. */
export async function sliceOf<Schema, Table extends keyof Schema, Output>(
  query: SelectQueryBuilder<Schema, Table, Output>,
  order: string[],
  { limit, cursor }: SliceRequest,
): Promise<Slice<Output>> {
  const columns = sql.join(order.map((column) => sql.ref(column)));
  const rest = cursor ? query.where(sql<SqlBool>`(${columns}) > (${sql.join(decode(cursor, order.length))})`) : query;
  const rows = (await rest
    .orderBy(columns)
    .limit(limit + 1)
    .execute()) as Output[];
  const last = rows[limit - 1] as Record<string, unknown>;
  return {
    items: rows.slice(0, limit),
    nextCursor: rows.length > limit ? encode(order.map((column) => last[column.replace(/.*\./, '')])) : null,
    total: () => countOf(query),
  };
}
