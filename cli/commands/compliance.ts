import { type Command, Option } from 'commander';
import { summarizePast } from '../../services/history/fleet.js';
import { exportSummary, type SummaryRecord } from '../../services/queries/details.js';
import { complianceListing } from '../../services/queries/listings.js';
import { parametersOf, placeFilter } from '../../services/queries/parameters.js';
import { nowOf } from '../../services/queries/select.js';
import { beginPastExport, exportPast, pastRecordSchema } from '../../services/reports/past.js';
import { pastSummaryRecord } from '../../services/reports/past-totals.js';
import { requireWhen } from '../../services/reports/when.js';
import { withInstallation } from '../installation.js';
import { filterFrom, type ListingOptions, listingCommand, printItems, printListing, queryOf } from '../listing.js';
import { type Format, printJson, printRecords } from '../print.js';

const verdictFigures = (summary: Pick<SummaryRecord, 'devices' | 'verdicts' | 'causes'>): [string, number][] => [
  ['devices', summary.devices],
  ...Object.entries(summary.verdicts),
  ...summary.causes.map(({ cause, devices }): [string, number] => [`cause: ${cause}`, devices]),
];

const figuresOf = (summary: SummaryRecord): [string, number][] => [
  ...verdictFigures(summary),
  ...Object.entries(summary.keysHeldIn).map(([place, devices]): [string, number] => [`keys held: ${place}`, devices]),
  ['keys revealed and not rotated', summary.revealedNotRotated],
  ['volumes filling', summary.volumesFilling],
];

const printFigures = (summary: object, figures: [string, number][], format: Format): void =>
  format.json
    ? printJson(summary)
    : printRecords(
        figures.map(([figure, count]) => ({ figure, count })),
        ['figure', 'count'],
        format,
      );

function printSummary(options: ListingOptions): Promise<void> {
  const filter = filterFrom(placeFilter, options);
  return withInstallation(options, async (context, actor) => {
    const summary = await exportSummary(context, actor, filter);
    printFigures(summary, figuresOf(summary), options);
  });
}

function printPast(asOf: string, options: ListingOptions): Promise<void> {
  const query = queryOf('devices', options);
  return withInstallation(options, async (context, actor) => {
    const { at } = requireWhen('--as-of', asOf, nowOf(context));
    if (options.summary) {
      const summary = pastSummaryRecord(
        await summarizePast(context, ...(await beginPastExport(context, actor, 'compliance', query, at))),
      );
      return printFigures(summary, verdictFigures(summary), options);
    }
    const columns = ['hostname', 'verdict', 'cause', 'protection', 'since', 'encryption'] as const;
    await printItems(Object.keys(pastRecordSchema.shape), await exportPast(context, actor, query, { at }), options, [
      ...columns,
    ]);
  });
}

const perDevice = [...Object.keys(parametersOf('devices').shape), 'groupBy'].filter(
  (name) => !(name in placeFilter.shape),
);

export const command: Command = listingCommand('compliance', "List each device's BitLocker verdict", complianceListing)
  .addOption(new Option('--summary', 'print the totals instead').conflicts(perDevice))
  .addOption(new Option('--as-of <time>', 'from history: at this time, or at the end of this day').conflicts('groupBy'))
  .action((options: ListingOptions & { asOf?: string }) => {
    if (options.asOf !== undefined) return printPast(options.asOf, options);
    if (options.summary) return printSummary(options);
    return printListing(complianceListing, options, [
      'hostname',
      'verdict',
      'cause',
      'keysHeldIn',
      'reportedAt',
      'encryption',
    ]);
  });
