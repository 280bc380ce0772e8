import { type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';

export const escapeLike = (text: string): string => text.replace(/[!%_]/g, '!$&');

/** Letters with a second form, or whose capital is not what `toUpperCase` makes of them: Turkish İ, ẞ, and Greek ς. */
const OTHER_FORMS: Record<string, string> = { i: '\u0130', '\u00df': '\u1e9e', '\u03c3': '\u03c2' };

/** Text in lower case, with one form for each letter. */
export const foldCase = (text: string): string =>
  text.toLowerCase().replaceAll('i\u0307', 'i').replaceAll('\u03c2', '\u03c3');

/** A column as `foldCase` would give it, for the letters of `folded`. Both databases lower only A to Z by themselves. */
export function foldedColumn(column: string, folded: string): RawBuilder<string> {
  let text = sql<string>`lower(${sql.ref(column)})`;
  for (const letter of new Set(folded))
    for (const form of [letter.toUpperCase(), OTHER_FORMS[letter] ?? letter])
      if (form !== letter && /^[^ -~]$/u.test(form)) text = sql<string>`replace(${text}, ${form}, ${letter})`;
  return text;
}

/** In any case. `pattern` is that of LIKE, with ! as its escape. */
export function like(column: string, pattern: string): Expression<SqlBool> {
  const folded = foldCase(pattern);
  return sql<SqlBool>`${foldedColumn(column, folded)} like ${folded} escape '!'`;
}

/** Whether a column holds the text, in any case. The text has no wildcards. */
export const contains = (column: string, text: string): Expression<SqlBool> => like(column, `%${escapeLike(text)}%`);

/** For an indexed column of `devices` that is kept in lower case. It reads the index, and only the rows that match. */
export function likeInIndex(column: 'name' | 'claimed_user' | 'owner', pattern: string): Expression<SqlBool> {
  const [own, other] = [sql.ref(`devices.${column}`), sql.ref(`other.${column}`)];
  return sql<SqlBool>`${own} in (select ${other} from devices other where ${other} is not null and ${other} like ${pattern} escape '!')`;
}
