import { type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';

export const escapeLike = (text: string): string => text.replace(/[!%_]/g, '!$&');

/** Capitals that are not what `toUpperCase` makes of their small letter. */
const RARE_CAPITALS = ['\u0130', '\u1e9e'];

/** A column in lower case, as far as comparing it with `lower` needs. Both databases lower only A to Z by themselves. */
export function lowered(column: string, lower: string): RawBuilder<string> {
  const letters = [...new Set(lower.match(/[^ -~]/gu))];
  const pairs = [
    ...RARE_CAPITALS.map((capital) => [capital, capital.toLowerCase()] as const).filter(([, small]) =>
      lower.includes(small),
    ),
    ...letters.map((small) => [small.toUpperCase(), small] as const),
  ].filter(([capital, small]) => capital !== small && /^[^ -~]$/u.test(capital));
  return pairs.reduce(
    (text, [capital, small]) => sql<string>`replace(${text}, ${capital}, ${small})`,
    sql<string>`lower(${sql.ref(column)})`,
  );
}

/** In any case. `pattern` is that of LIKE, with ! as its escape. */
export function like(column: string, pattern: string): Expression<SqlBool> {
  const lower = pattern.toLowerCase();
  return sql<SqlBool>`${lowered(column, lower)} like ${lower} escape '!'`;
}

/** Whether a column holds the text, in any case. The text has no wildcards. */
export const contains = (column: string, text: string): Expression<SqlBool> => like(column, `%${escapeLike(text)}%`);

/** For an indexed column of `devices` that is kept in lower case. It reads the index, and only the rows that match. */
export function likeInIndex(column: 'name' | 'claimed_user' | 'owner', pattern: string): Expression<SqlBool> {
  const [own, other] = [sql.ref(`devices.${column}`), sql.ref(`other.${column}`)];
  return sql<SqlBool>`${own} in (select ${other} from devices other where ${other} is not null and ${other} like ${pattern} escape '!')`;
}
