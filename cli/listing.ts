// What the commands that list the fleet share: a flag for each filter, and three formats.
import { type Command, Option } from 'commander';
import type { z } from 'zod';
import { csvLine } from '../services/files/csv-line.js';
import { Failure } from '../services/model/errors.js';
import type { PlaceFilter } from '../services/queries/filters.js';
import { exportListing, type Listing } from '../services/queries/listings.js';
import { type DataOptions, dataCommand, withInstallation } from './installation.js';
import { type Cell, type Format, printLine, printTable } from './print.js';

export type ListingOptions = DataOptions & Format & Record<string, unknown>;

type Fields = Record<string, Cell | string[]>;

const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
const cellOf = (value: Cell | string[]): Cell => (Array.isArray(value) ? value.join('; ') : value);

export function listingCommand(name: string, description: string, { filter }: Pick<Listing, 'filter'>): Command {
  const command = dataCommand(name, description);
  for (const [field, schema] of Object.entries(filter.shape))
    command.option(`${flagOf(field)} <value>`, schema.description);
  return command.option('--json', 'print JSON').addOption(new Option('--csv', 'print CSV').conflicts('json'));
}

export function filterFrom<Filter>(schema: z.ZodType<Filter>, options: ListingOptions): Filter {
  const { data, error } = schema.safeParse(options);
  if (!error) return data;
  const [issue] = error.issues;
  throw new Failure('invalid', `${flagOf(String(issue?.path[0]))} ${issue?.message}.`);
}

async function printJsonList(records: AsyncIterable<Fields>): Promise<void> {
  let pending = '[';
  for await (const record of records) {
    await printLine(pending === '[' ? pending : `${pending},`);
    pending = `  ${JSON.stringify(record)}`;
  }
  await printLine(pending === '[' ? '[]' : `${pending}\n]`);
}

async function printCsvList(fields: string[], records: AsyncIterable<Fields>): Promise<void> {
  await printLine(csvLine(fields));
  for await (const record of records) await printLine(csvLine(fields.map((field) => cellOf(record[field]))));
}

/** JSON and CSV stream every field. A table has what `columns` makes of each record, and is as narrow as that. */
export function printListing<Filter extends PlaceFilter, Item extends Fields>(
  listing: Listing<Filter, Item>,
  options: ListingOptions,
  columns: ((keyof Item & string) | [heading: string, cell: (item: Item) => Cell])[],
): Promise<void> {
  const filter = filterFrom<Filter>(listing.filter, options);
  return withInstallation(options, async (context, actor) => {
    const records = exportListing(context, actor, listing, filter);
    if (options.json) return printJsonList(records);
    if (options.csv) return printCsvList(Object.keys(listing.record.shape), records);
    const rows: Cell[][] = [];
    for await (const item of records) {
      rows.push(columns.map((column) => (Array.isArray(column) ? column[1](item) : cellOf(item[column]))));
    }
    if (rows.length === 0) return console.log('Nothing matches.');
    printTable(
      columns.map((column) => (Array.isArray(column) ? column[0] : column)),
      rows,
    );
  });
}
