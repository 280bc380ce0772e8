import { Command } from 'commander';
import { checksInPolicy, misspeltChecks } from '../../services/health/misspelt-checks.js';
import { ANY_CHECK } from '../../services/model/check.js';
import { Failure } from '../../services/model/errors.js';
import { isoTime } from '../../services/model/time.js';
import { readChecks } from '../../services/packaging/checks.js';
import { isAboutChecks } from '../../services/queries/check-filters.js';
import { packagedVersions, readCheckCounts } from '../../services/queries/checks.js';
import { checkListing } from '../../services/queries/listings.js';
import { type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type ListingOptions, listingCommand, printItems, printListing, queryOf } from '../listing.js';
import type { Format } from '../print.js';

const list = (options: DataOptions & Format): Promise<void> =>
  withInstallation(options, async (context, actor) => {
    const [readyMade, packaged] = [readChecks(), await packagedVersions(context)];
    const counts = await readCheckCounts(context, actor, []);
    const turnedOn = checksInPolicy(context.config);
    const names = new Set([...[...readyMade, ...packaged].map(({ name }) => name), ...turnedOn]);
    const records = [...names].sort().map((check) => {
      const [own, versions] = [
        readyMade.find(({ name }) => name === check),
        packaged.filter(({ name }) => name === check),
      ];
      const [newest, counted] = [versions.at(-1), counts.find((one) => one.check === check)];
      const shown = newest ?? own;
      return {
        check,
        title: shown?.title ?? 'Policy names it, but no package holds it',
        source: own ? 'ready-made' : 'site',
        severity: shown?.severity ?? null,
        hasFix: Boolean(shown?.fixSeconds),
        intervalHours: shown?.intervalHours ?? null,
        // A result shows that the running server has it on, as the demo's has without a word in its settings.
        turnedOn: turnedOn.includes(check) || counted !== undefined,
        versions: versions.length,
        hash: newest?.hash ?? null,
        packagedAt: newest ? isoTime(newest.packagedAt) : null,
        failed: counted?.failed ?? 0,
        unknown: counted?.unknown ?? 0,
        passed: counted?.passed ?? 0,
      };
    });
    const yesOrNo = (value: boolean): string => (value ? 'yes' : 'no');
    await printItems(Object.keys(records[0] ?? {}), records, options, [
      'check',
      'source',
      'severity',
      ['fix', ({ hasFix }) => yesOrNo(hasFix)],
      ['packaged', ({ packagedAt }) => packagedAt?.slice(0, 10) ?? 'no'],
      ['on', ({ turnedOn: isOn }) => yesOrNo(isOn)],
      'failed',
      'unknown',
      'passed',
      'title',
    ]);
  });

async function results(options: ListingOptions): Promise<void> {
  const named = queryOf(checkListing.subject, options)
    .where.filter(isAboutChecks)
    .flatMap(({ values }) => values.map(String));
  await withInstallation(options, async (context) => {
    const known = [ANY_CHECK, ...checksInPolicy(context.config)];
    const faults = await misspeltChecks(
      context,
      named.filter((name) => !known.includes(name)),
    );
    if (faults.length > 0) throw new Failure('invalid', faults.join(' '));
  });
  await printListing(checkListing, options, ['hostname', 'check', 'outcome', 'checkedAt', 'output']);
}

export const command: Command = new Command('checks')
  .description('Site checks: ready-made ones, and your own detect and fix scripts')
  .addCommand(
    dataCommand('list', 'List the ready-made checks and those that were packaged, with how many devices fail each')
      .option('--json', 'print JSON')
      .option('--csv', 'print CSV')
      .action(list),
  )
  .addCommand(listingCommand('results', "List each device's latest results", checkListing).action(results));
