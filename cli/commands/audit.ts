import { Command, Option } from 'commander';
import { verifyAudit } from '../../services/audit/verify.js';
import { auditReading } from '../../services/audit/write.js';
import { csvLine } from '../../services/files/csv-line.js';
import { Failure } from '../../services/model/errors.js';
import { plural } from '../../services/model/text.js';
import { startOfDay } from '../../services/model/time.js';
import { exportAudit } from '../../services/queries/audit.js';
import { readPage } from '../../services/queries/pages.js';
import { parameterText } from '../../services/queries/parameters.js';
import { periodText } from '../../services/queries/periods.js';
import { type Query, where } from '../../services/queries/query.js';
import type { Context } from '../../services/store/context.js';
import { asWholeNumber, type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type ListingOptions, queryCommand, queryOf } from '../listing.js';
import { type Format, printJson, printLine, printRecords } from '../print.js';

type FilterOptions = ListingOptions & { since?: string; until?: string };

const filtering = (name: string, description: string): Command =>
  queryCommand(name, description, 'audit')
    .option('--since <time>', 'from this day or ISO time on')
    .option('--until <time>', 'before this day or ISO time');

function filterOf({ config }: Context, options: FilterOptions): Query & { subject: 'audit' } {
  const timeOf = (flag: string, written: string | undefined): number | undefined => {
    if (written === undefined) return undefined;
    const time =
      startOfDay(written, config.timeZone) ??
      (/^\d{4}-.*T.*(Z|[+-]\d\d:\d\d)$/.test(written) ? Date.parse(written) : Number.NaN);
    if (Number.isNaN(time))
      throw new Failure('invalid', `${flag} must be a day like 2026-12-19, or a time like 2026-12-19T09:30:00Z.`);
    return time;
  };
  const [since, until] = [timeOf('--since', options.since), timeOf('--until', options.until)];
  const period = (since ?? until) === undefined ? [] : [where('period', periodText({ since, until }))];
  const query = queryOf('audit', options);
  return { ...query, subject: 'audit', where: [...query.where, ...period] };
}

const list = filtering('list', 'Show entries, the newest first')
  .option('--limit <number>', 'how many', asWholeNumber(1, 100_000), 50)
  .option('--json', 'print JSON')
  .action((options: FilterOptions & Format & { limit: number }) =>
    withInstallation(options, async (context, actor) => {
      const filter = filterOf(context, options);
      const { items, total } = await readPage(context, actor, filter, { page: 0, size: options.limit });
      await auditReading(context, actor, { action: 'audit.read', detail: parameterText(filter) });
      if (total > items.length && !options.json)
        console.error(`These are the newest ${items.length} of ${total} entries. Raise --limit for more.`);
      printRecords(
        items,
        ['seq', 'at', 'actor', 'action', 'outcome', 'hostname', 'keyId', 'reason', 'detail'],
        options,
      );
    }),
  );

const exportCommand = filtering('export', 'Print entries, the oldest first')
  .addOption(new Option('--format <format>', 'JSON Lines or CSV').choices(['jsonl', 'csv']).default('jsonl'))
  .action((options: FilterOptions & { format: string }) =>
    withInstallation(options, async (context, actor) => {
      if (options.order || options.top)
        throw new Failure('invalid', 'An export is whole and in order. Use "audit list" with --order and --top.');
      let headed = false;
      for await (const entry of exportAudit(context, actor, filterOf(context, options))) {
        if (options.format === 'csv' && !headed) await printLine(csvLine(Object.keys(entry)));
        headed = true;
        await printLine(options.format === 'csv' ? csvLine(Object.values(entry)) : JSON.stringify(entry));
      }
    }),
  );

const verify = dataCommand(
  'verify',
  'Check that no entry, and no change in device history, was edited, removed, reordered or cut off',
)
  .option('--checkpoint <text...>', 'also check against checkpoints copied from digests')
  .option('--json', 'print JSON')
  .action(async (options: DataOptions & Format & { checkpoint?: string[] }) => {
    // It writes no checkpoint: one of a log that was tampered with would vouch for it.
    const result = await withInstallation(options, (context) => verifyAudit(context, options.checkpoint), {
      checkpoint: false,
    });
    if (options.json) printJson({ whole: result.problem === null, ...result });
    if (result.problem) throw new Failure('conflict', `The audit log is not whole. ${result.problem}`);
    if (!options.json)
      console.log(
        `The audit log is whole: ${result.entries} entries, checked against ${plural(result.checkpoints, 'checkpoint')} kept outside the database. So is the device history, with ${plural(result.changes, 'change')}.`,
      );
  });

export const command: Command = new Command('audit')
  .description('The audit log')
  .addCommand(list)
  .addCommand(exportCommand)
  .addCommand(verify);
