// Writes a table in each container, as the tools that admins use would.
import { strToU8, zipSync } from 'fflate';

type Table = string[][];

const xml = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const objects = ([headings, ...rows]: Table) =>
  rows.map((cells) => Object.fromEntries(headings!.map((name, n) => [name, cells[n]!])));

export const delimited = (table: Table, separator = ',', always = false) =>
  table
    .map((cells) =>
      cells
        .map((cell) =>
          always || cell.includes(separator) || /["\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell,
        )
        .join(separator),
    )
    .join('\n');

/** Format-Table aligns numbers to the right, and underlines only the heading. */
export function formatTable([headings, ...rows]: Table) {
  const table = [headings!, headings!.map((heading) => '-'.repeat(heading.length)), ...rows];
  const pad = (cell: string, n: number) =>
    cell[rows.every((cells) => /^[\d.,]+$/.test(cells[n]!)) ? 'padStart' : 'padEnd'](
      Math.max(...table.map((cells) => cells[n]!.length)),
    );
  return `\n${table.map((cells) => cells.map(pad).join(' ')).join('\n')}\n`;
}

/** Format-List wraps a value at the console's width. */
export function formatList(table: Table, width = 50) {
  const indent = Math.max(...table[0]!.map(({ length }) => length));
  const line = ([name, value]: [string, string]) =>
    `${name.padEnd(indent)} : ${(value.match(new RegExp(`.{1,${width}}`, 'g')) ?? []).join(`\n${' '.repeat(indent + 3)}`)}`;
  return `\n${objects(table)
    .map((one) => Object.entries(one).map(line).join('\n'))
    .join('\n\n')}\n`;
}

export function clixml(table: Table) {
  const properties = (one) =>
    Object.entries<string>(one).map(([name, value]) => `<S N="${xml(name)}">${xml(value)}</S>`);
  const items = objects(table).map((one, n) => `<Obj RefId="${n}"><MS>${properties(one).join('\n')}</MS></Obj>`);
  return `<Objs Version="1.1.0.1" xmlns="http://schemas.microsoft.com/powershell/2004/04">${items.join('\n')}</Objs>`;
}

/** A sheet is a table, or the XML of its rows. */
export function workbook(sheets: Record<string, Table | string>) {
  const RELATION = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
  const cell = (text: string, place: string) =>
    /^\d{1,15}(\.\d+)?$/.test(text)
      ? `<c r="${place}"><v>${text}</v></c>`
      : `<c r="${place}" t="inlineStr"><is><t>${xml(text)}</t></is></c>`;
  const rows = (table: Table) =>
    table
      .map(
        (cells, y) =>
          `<row r="${y + 1}">${cells.map((text, x) => cell(text, `${String.fromCharCode(65 + x)}${y + 1}`)).join('')}</row>`,
      )
      .join('');
  const names = Object.keys(sheets);
  const parts = {
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATION}"><sheets>${names.map((name, n) => `<sheet name="${name}" sheetId="${n + 1}" r:id="r${n}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, n) => `<Relationship Id="r${n}" Type="${RELATION}/worksheet" Target="worksheets/sheet${n}.xml"/>`).join('')}</Relationships>`,
    ...Object.fromEntries(
      Object.values(sheets).map((sheet, n) => [
        `xl/worksheets/sheet${n}.xml`,
        `<worksheet ${MAIN}><sheetData>${typeof sheet === 'string' ? sheet : rows(sheet)}</sheetData></worksheet>`,
      ]),
    ),
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)])), { level: 1 });
}

export const containers: Record<string, (table: Table) => string | Uint8Array> = {
  commas: (table) => delimited(table),
  exportCsv: (table) => `#TYPE Selected.Object\n${delimited(table, ',', true)}\n`,
  semicolons: (table) => `sep=;\nÜbersicht, Stand Mai\n\n${delimited(table, ';')}\n;;\n`,
  tabs: (table) => `The 5" report\n${delimited(table, '\t')}`,
  bars: (table) => delimited(table, '|'),
  joined: ([headings, first, ...rest]) =>
    `${delimited([headings!, first!])}\n${delimited([headings!, ...rest].map((cells) => cells.toReversed()))}`,
  formatTable,
  formatList,
  json: (table) => JSON.stringify(objects(table), null, 4),
  wrappedJson: (table) => JSON.stringify({ '@odata.context': 'x', value: objects(table) }),
  jsonLines: (table) =>
    objects(table)
      .map((one) => JSON.stringify(one))
      .join('\n'),
  clixml,
  workbook: (table) => workbook({ Notes: [['Read me']], Export: [['Monthly export'], [], ...table] }),
};
