/**
 * Gives a function that makes a row of a statement's values. It is compiled, since setting columns by name in a loop
 * takes as long as the query. The names come from our own SQL, and are quoted.
 */
export function rowMaker(columns: string[]): (values: unknown[]) => object {
  const members = columns.map((name, n) => `${JSON.stringify(name)}: values[${n}]`);
  return new Function('values', `return { ${members.join(', ')} };`) as (values: unknown[]) => object;
}
