import type { Command } from 'commander';
import { Failure } from '../../services/model/errors.js';
import { plural } from '../../services/model/text.js';
import { formatTime } from '../../services/model/time.js';
import { placeFilter } from '../../services/queries/parameters.js';
import { nowOf } from '../../services/queries/select.js';
import { reportPage } from '../../services/reports/page/pages.js';
import { placeQuery } from '../../services/reports/past.js';
import { periodFrom } from '../../services/reports/when.js';
import { dataCommand, withInstallation } from '../installation.js';
import { filterFrom, type ListingOptions } from '../listing.js';
import { checkPagePath, writePage } from '../page-file.js';

type Options = ListingOptions & { out: string; asOf?: string; period?: string };

export const command: Command = dataCommand(
  'report',
  'Write one self-contained page to hand to a customer or an auditor',
)
  .requiredOption('--out <file>', 'the HTML file to write')
  .option('--organization <name>', 'only this organization')
  .option('--location <name>', 'only this location')
  .option('--as-of <time>', 'the end of this day, or this time; by default the end of the period')
  .option(
    '--period <period>',
    'for the trend and the reveals, like "last month", "Q3", "30 days" or 2026-07-01..2026-09-30; 90 days by default',
  )
  .action((options: Options) => {
    const places = filterFrom(placeFilter, options);
    checkPagePath(options.out);
    return withInstallation(options, async (context, actor) => {
      const when = periodFrom(
        { asOf: ['--as-of', options.asOf], period: ['--period', options.period] },
        nowOf(context),
      );
      const { devices, markup, at } = await reportPage(context, actor, placeQuery(places), when);
      if (devices === 0 && (places.organization || places.location))
        throw new Failure(
          'not-found',
          'That place had no devices at that time. "drivewarden devices --group-by organization" lists the names.',
        );
      writePage(options.out, markup);
      console.log(`Wrote the report on ${plural(devices, 'device')} to ${options.out}.`);
      if (options.asOf && when.since !== undefined) {
        const [from, to] = [when.since, at].map((time) => formatTime(time, context.config.timeZone));
        console.log(`The period is counted from --as-of, so it runs from ${from} to ${to}.`);
      }
    });
  });
