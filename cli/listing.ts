// What the commands that list the fleet share: a flag for each filter, and three formats.
import { type Command, Option } from 'commander';
import { z } from 'zod';
import { csvLine } from '../services/files/csv-line.js';
import { Failure } from '../services/model/errors.js';
import type { Subject } from '../services/queries/filter-kinds.js';
import { exportCounts, exportListing, type Listing } from '../services/queries/listings.js';
import { groupParameter, parametersOf, queryFrom, VALUE_SYNTAX } from '../services/queries/parameters.js';
import type { Query } from '../services/queries/query.js';
import { type DataOptions, dataCommand, withInstallation } from './installation.js';
import { type Cell, type Format, printLine, printRecords, printTable } from './print.js';

export type ListingOptions = DataOptions & Format & Record<string, unknown>;

type Fields = Record<string, Cell | string[]>;

type Records<Item> = AsyncIterable<Item> | Item[];
type Column<Item> = (keyof Item & string) | [heading: string, cell: (item: Item) => Cell];

const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
const cellOf = (value: Cell | string[]): Cell => (Array.isArray(value) ? value.join('; ') : value);

/** A command with a flag for each filter of the subject. */
export function queryCommand(name: string, description: string, subject: Subject): Command {
  const command = dataCommand(name, description).addHelpText('after', `\n${VALUE_SYNTAX}`);
  for (const [field, schema] of Object.entries(parametersOf(subject).shape))
    command.option(`${flagOf(field)} <value>`, schema.description);
  return command;
}

export const listingCommand = (name: string, description: string, { subject }: Listing): Command =>
  queryCommand(name, description, subject)
    .option('--group-by <value>', groupParameter.description)
    .option('--json', 'print JSON')
    .addOption(new Option('--csv', 'print CSV').conflicts('json'));

export const queryOf = (subject: Subject, options: ListingOptions): Query =>
  queryFrom(subject, filterFrom(parametersOf(subject), options));

export function filterFrom<Filter>(schema: z.ZodType<Filter>, options: ListingOptions): Filter {
  const { data, error } = schema.safeParse(options);
  if (!error) return data;
  const [issue] = error.issues;
  throw new Failure('invalid', `${flagOf(String(issue?.path[0]))} ${issue?.message}.`);
}

async function printJsonList(records: Records<Fields>): Promise<void> {
  let pending = '[';
  for await (const record of records) {
    await printLine(pending === '[' ? pending : `${pending},`);
    pending = `  ${JSON.stringify(record)}`;
  }
  await printLine(pending === '[' ? '[]' : `${pending}\n]`);
}

async function printCsvList(fields: string[], records: Records<Fields>): Promise<void> {
  await printLine(csvLine(fields));
  for await (const record of records) await printLine(csvLine(fields.map((field) => cellOf(record[field]))));
}

/** JSON and CSV stream every field. A table has what `columns` makes of each record, and is as narrow as that. */
export async function printItems<Item extends Fields>(
  fields: string[],
  records: Records<Item>,
  format: Format,
  columns: Column<Item>[],
): Promise<void> {
  if (format.json) return printJsonList(records);
  if (format.csv) return printCsvList(fields, records);
  const rows: Cell[][] = [];
  for await (const item of records) {
    rows.push(columns.map((column) => (Array.isArray(column) ? column[1](item) : cellOf(item[column]))));
  }
  if (rows.length === 0) return console.log('Nothing matches.');
  printTable(
    columns.map((column) => (Array.isArray(column) ? column[0] : column)),
    rows,
  );
}

export function printListing<Item extends Fields>(
  listing: Listing<Item>,
  options: ListingOptions,
  columns: Column<Item>[],
): Promise<void> {
  const query = queryOf(listing.subject, options);
  const { groupBy } = filterFrom(z.object({ groupBy: groupParameter.optional() }), options);
  return withInstallation(options, async (context, actor) => {
    if (groupBy)
      return printRecords(
        await exportCounts(context, actor, listing, query, groupBy),
        ['group', 'count', 'compliant', 'exempt'],
        options,
      );
    await printItems(
      Object.keys(listing.record.shape),
      exportListing(context, actor, listing, query),
      options,
      columns,
    );
  });
}
