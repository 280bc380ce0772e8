import { type Command, Option } from 'commander';
import { exportSummary, type SummaryRecord } from '../../services/queries/details.js';
import { complianceListing } from '../../services/queries/listings.js';
import { parametersOf, placeFilter } from '../../services/queries/parameters.js';
import { withInstallation } from '../installation.js';
import { filterFrom, type ListingOptions, listingCommand, printListing } from '../listing.js';
import { printJson, printRecords } from '../print.js';

const figuresOf = (summary: SummaryRecord): [string, number][] => [
  ['devices', summary.devices],
  ...Object.entries(summary.verdicts),
  ...summary.causes.map(({ cause, devices }): [string, number] => [`cause: ${cause}`, devices]),
  ...Object.entries(summary.keysHeldIn).map(([place, devices]): [string, number] => [`keys held: ${place}`, devices]),
  ['keys revealed and not rotated', summary.revealedNotRotated],
  ['volumes filling', summary.volumesFilling],
];

function printSummary(options: ListingOptions): Promise<void> {
  const filter = filterFrom(placeFilter, options);
  return withInstallation(options, async (context, actor) => {
    const summary = await exportSummary(context, actor, filter);
    if (options.json) return printJson(summary);
    printRecords(
      figuresOf(summary).map(([figure, count]) => ({ figure, count })),
      ['figure', 'count'],
      options,
    );
  });
}

const perDevice = [...Object.keys(parametersOf('devices').shape), 'groupBy'].filter(
  (name) => !(name in placeFilter.shape),
);

export const command: Command = listingCommand('compliance', "List each device's BitLocker verdict", complianceListing)
  .addOption(new Option('--summary', 'print the totals instead').conflicts(perDevice))
  .action((options: ListingOptions) =>
    options.summary
      ? printSummary(options)
      : printListing(complianceListing, options, [
          'hostname',
          'verdict',
          'cause',
          'keysHeldIn',
          'reportedAt',
          'encryption',
        ]),
  );
