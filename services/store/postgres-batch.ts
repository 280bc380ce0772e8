// Sends several statements as one request. With pg's own queries, PostgreSQL would answer each in a packet of its own,
// and describe its columns every time.

import type { QueryResult } from 'kysely';
import pg from 'pg';
import type { PreparedQuery } from './prepared.js';
import { rowMaker } from './row-maker.js';

export type Result = QueryResult<never>;

type RowReader = (texts: (string | null)[]) => object;

const NO_COLUMNS: RowReader = () => ({});

/** By name, the statements that each connection has prepared, and how their rows are read. */
const preparedOn = new WeakMap<pg.PoolClient, Map<string, RowReader>>();

/** Every BIGINT here is a time, a count or a size, and fits a double. */
const NUMBERS: number[] = [pg.types.builtins.INT8, pg.types.builtins.NUMERIC];

function rowReader(fields: pg.FieldDef[]): RowReader {
  const rowOf = rowMaker(fields.map(({ name }) => name));
  const parsers = fields.map(({ dataTypeID }) =>
    NUMBERS.includes(dataTypeID) ? Number : pg.types.getTypeParser(dataTypeID),
  );
  return (texts) => rowOf(texts.map((text, n) => (text === null ? null : parsers[n](text))));
}

function encode(value: unknown): string | Buffer | null {
  if (value === null || value === undefined) return null;
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (typeof value === 'object') throw new TypeError('A query takes only text, numbers, booleans and bytes.');
  return String(value);
}

interface Encoded {
  sql: string;
  /** Empty for a statement that PostgreSQL need not keep. */
  name: string;
  values: (string | Buffer | null)[];
}

/** One of pg's "submittables": the client calls `submit`, and then a handler for each message of the answer. */
class Batch implements pg.Submittable {
  private readonly results: Result[] = [];
  private rows: never[] = [];
  private described: RowReader | undefined;

  constructor(
    private readonly queries: Encoded[],
    private readonly known: Map<string, RowReader>,
    /** The client wraps this, to time the request. */
    public callback: (error: unknown, results?: Result[]) => void,
  ) {}

  submit(connection: pg.Connection): void {
    connection.stream.cork();
    for (const { sql, name, values } of this.queries) {
      const isKnown = this.known.has(name);
      // A statement that failed at its first run may have been prepared all the same.
      if (!isKnown && name) connection.close({ type: 'S', name }, true);
      if (!isKnown) connection.parse({ name, text: sql, types: [] }, true);
      connection.bind({ statement: name, values }, true);
      if (!isKnown) connection.describe({ type: 'P' }, true);
      connection.execute(null, true);
    }
    connection.sync();
    connection.stream.uncork();
  }

  private get answeredName(): string {
    return this.queries[this.results.length]?.name ?? '';
  }

  handleRowDescription({ fields }: { fields: pg.FieldDef[] }): void {
    this.described = rowReader(fields);
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    const read = this.described ?? this.known.get(this.answeredName) ?? NO_COLUMNS;
    this.rows.push(read(fields) as never);
  }

  /** `text` is like "UPDATE 3". */
  handleCommandComplete({ text }: { text: string }): void {
    const name = this.answeredName;
    if (name && !this.known.has(name)) this.known.set(name, this.described ?? NO_COLUMNS);
    const count = text.startsWith('SELECT') ? undefined : BigInt(/\d+$/.exec(text)?.[0] ?? 0);
    this.results.push({ rows: this.rows, numAffectedRows: count });
    [this.rows, this.described] = [[], undefined];
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete({ text: '' });
  }

  handleError(error: unknown): void {
    this.callback(error);
  }

  handleReadyForQuery(): void {
    this.callback(undefined, this.results);
  }
}

/** Gives the result of each. After a statement that fails, PostgreSQL runs none of the others. */
export function sendBatch(client: pg.PoolClient, queries: PreparedQuery[]): Promise<Result[]> {
  const known = preparedOn.get(client) ?? new Map<string, RowReader>();
  preparedOn.set(client, known);
  return new Promise((resolve, reject) => {
    const encoded = queries.map(({ sql, name = '', parameters }) => ({ sql, name, values: parameters.map(encode) }));
    client.query(new Batch(encoded, known, (error, results) => (results ? resolve(results) : reject(error))));
  });
}
