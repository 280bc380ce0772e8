import { type Compilable, type CompiledQuery, PostgresAdapter, type QueryResult, type RootOperationNode } from 'kysely';
import type { Db } from './tables.js';

class Placeholder {
  constructor(readonly name: string) {}
}

/** What a driver is told of a prepared query. */
export interface PreparedQuery<Row = unknown> extends CompiledQuery<Row> {
  /** PostgreSQL keeps the plan under this. */
  name?: string;
  /** Nobody need wait for such a write before the commit. */
  givesNoRows?: boolean;
  /** Its rows are wanted later in this transaction. */
  isAhead?: boolean;
}

export interface Prepared<Values, Row> {
  (db: Db, values: Values): Promise<Row[]>;
  /** Says that the transaction will run this, so that it can travel to the database with others. */
  ahead(db: Db, values: Values): Promise<unknown>;
}

export type Shortcut = (
  query: PreparedQuery,
  parameters: readonly unknown[],
) => QueryResult<object> | Promise<QueryResult<object>>;

/** A store's own way of running prepared queries. Going through Kysely costs about as much as such a query itself. */
export const shortcuts = new WeakMap<Db, Shortcut>();

const names = new Map<string, string>();

const givesNoRows = (node: RootOperationNode): boolean =>
  (node.kind === 'InsertQueryNode' || node.kind === 'UpdateQueryNode') && !node.returning;

/**
 * A query that is built once for each kind of database, and then only run. For those that every report or check-in
 * makes, where building costs more than running. `build` gets placeholders, and may only pass them on as values.
 * On PostgreSQL, the error of a prepared write is thrown by a later query of the transaction, or by its commit.
 */
export function prepared<Values extends object, Row>(
  build: (db: Db, values: Values) => Compilable<Row>,
): Prepared<Values, Row> {
  const byDialect = new Map<unknown, PreparedQuery<Row>>();
  const compile = (db: Db, values: Values, dialect: unknown): PreparedQuery<Row> => {
    const placeholders = Object.keys(values).map((name) => [name, new Placeholder(name)]);
    const compiled = build(db, Object.fromEntries(placeholders)).compile();
    const name = names.get(compiled.sql) ?? `prepared_${names.size}`;
    const query = { name, givesNoRows: givesNoRows(compiled.query), ...compiled };
    names.set(compiled.sql, name);
    byDialect.set(dialect, query);
    return query;
  };
  const run = async (db: Db, values: Values, isAhead = false): Promise<Row[]> => {
    const dialect = db.getExecutor().adapter.constructor;
    const query = byDialect.get(dialect) ?? compile(db, values, dialect);
    const parameters = query.parameters.map((one) =>
      one instanceof Placeholder ? values[one.name as keyof Values] : one,
    );
    const shortcut = shortcuts.get(db);
    if (shortcut) return (await shortcut(query, parameters)).rows as Row[];
    const bound: PreparedQuery<Row> = { isAhead, ...query, parameters };
    return (await db.getExecutor().executeQuery<Row>(bound)).rows;
  };
  return Object.assign((db: Db, values: Values) => run(db, values), {
    ahead: async (db: Db, values: Values) =>
      db.getExecutor().adapter instanceof PostgresAdapter && run(db, values, true),
  });
}
