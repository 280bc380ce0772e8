import { type Expression, type SqlBool, sql } from 'kysely';

/** Whether a column holds the text, in any case. The text has no wildcards. */
export function contains(column: string, text: string): Expression<SqlBool> {
  const pattern = `%${text.replace(/[!%_]/g, '!$&')}%`;
  return sql<SqlBool>`lower(${sql.ref(column)}) like lower(${pattern}) escape '!'`;
}

/** For an indexed column of `devices` that is kept in lower case. It reads the index, and only the rows that match. */
export function likeInIndex(column: 'name' | 'claimed_user' | 'owner', pattern: string): Expression<SqlBool> {
  const [own, other] = [sql.ref(`devices.${column}`), sql.ref(`other.${column}`)];
  return sql<SqlBool>`${own} in (select ${other} from devices other where ${other} is not null and ${other} like ${pattern} escape '!')`;
}
