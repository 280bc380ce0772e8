import { Command } from 'commander';
import { HISTORY } from '../../services/files/history-plan.js';
import { parseTime } from '../../services/files/times.js';
import { describeOutlook, sparkline } from '../../services/forecast/describe.js';
import { type Study, studyVolume } from '../../services/forecast/estimate.js';
import { samplesOf } from '../../services/forecast/history.js';
import { replay } from '../../services/forecast/replay.js';
import { letterOf } from '../../services/forecast/thresholds.js';
import { skipReason } from '../../services/forecast/watch.js';
import { formatBytes } from '../../services/model/bytes.js';
import { Failure } from '../../services/model/errors.js';
import { cleanText, redact } from '../../services/model/text.js';
import { DAY, isoTime, SECOND } from '../../services/model/time.js';
import { defaultPolicy, type Policy } from '../../services/settings/policy.js';
import { type Remarks, readVolumes, type SavedVolume } from '../forecast-files.js';
import { readSettings, type SettingFlags, settingOptions } from '../forecast-flags.js';
import { localVolumes } from '../forecast-machine.js';
import { takeSamples } from '../forecast-sample.js';
import { type Cell, printJson, printTable } from '../print.js';
import { type ReadFlags, readOptionsOf, withReadFlags } from '../read-flags.js';

type Flags = SettingFlags &
  ReadFlags & {
    path?: string;
    asOf?: string;
    sample?: boolean;
    replay?: boolean;
    json?: boolean;
    quiet?: boolean;
  };

interface Run {
  policy: Policy;
  asOf: number | undefined;
  json: boolean;
  quiet: boolean;
}

const SPARKLINE_WIDTH = 20;
const STALE_AFTER = 7 * DAY;

const dateOf = (time: number | null): string | null =>
  time === null ? null : isoTime(Math.round(time / SECOND) * SECOND);

function whySkipped({ drive, rows }: SavedVolume, { forecast }: Policy): string | undefined {
  const newest = rows.at(-1);
  if (!newest) return 'it has no samples';
  const { size, driveType, unassigned } = newest;
  const settings = unassigned ? forecast : { ...forecast, includeUnassignedVolumes: true };
  return skipReason({ mountPoint: drive, size, driveType, purpose: drive === '0' ? 'recovery' : null }, settings);
}

const nameOf = ({ computer, drive }: Pick<SavedVolume, 'computer' | 'drive'>): string =>
  computer ? `${computer} ${drive}` : drive;

function noteSkipped(volume: SavedVolume, reason: string, run: Run): void {
  if (!run.quiet) console.error(`${volume.file}: skipped ${nameOf(volume) || 'the drive'}, since ${reason}.`);
}

function printReplay(volumes: SavedVolume[], run: Run): void {
  const results = volumes.map((volume) => {
    const skipped = whySkipped(volume, run.policy);
    if (skipped) noteSkipped(volume, skipped, run);
    const rows = skipped ? [] : volume.rows.filter(({ at }) => at <= (run.asOf ?? Infinity));
    const warnings = replay(rows, letterOf(volume.drive) ?? null, run.policy).map(({ kind, from, to, fullAt }) => ({
      kind,
      from: isoTime(from),
      to: to === null ? null : isoTime(to),
      exhaustionEstimationDate: dateOf(fullAt),
    }));
    return { file: volume.file, computer: volume.computer, driveLetter: volume.drive, warnings };
  });
  const lines = results.flatMap(({ file, computer, driveLetter: drive, warnings }) =>
    warnings.length > 0
      ? warnings.map((w) => [
          file,
          nameOf({ computer, drive }),
          w.kind,
          w.from,
          w.to ?? 'still open',
          w.exhaustionEstimationDate,
        ])
      : [[file, nameOf({ computer, drive }), 'none']],
  );
  if (run.json) printJson(results);
  else printTable(['File', 'Drive', 'Warning', 'From', 'To', 'Expected full'], lines);
}

function lineOf(
  { file, computer, drive, rows }: SavedVolume,
  { history, outlook, warning, result }: Study,
  asOf: number,
): Cell[] {
  const free = rows.findLast(({ at }) => at <= asOf)?.free;
  const values = samplesOf(history).map((sample) => sample.free);
  const start = [
    file,
    nameOf({ computer, drive }),
    free === undefined ? '' : formatBytes(free),
    sparkline(values, SPARKLINE_WIDTH),
  ];
  if (warning && free === 0) return [...start, warning.severity, '', 'Full'];
  if ('skipped' in result)
    return [...start, warning?.severity, '', `${warning ? 'No date' : 'Skipped'}, since ${result.skipped}`];
  const { when, why } = describeOutlook(outlook, asOf, 'UTC');
  const date = dateOf(result.fullAt)?.slice(0, 16).replace('T', ' ');
  return [...start, warning?.severity, date, why ? `${when}. ${why}` : when];
}

function printEstimates(volumes: SavedVolume[], run: Run): void {
  const estimates: object[] = [];
  const lines: Cell[][] = [];
  for (const volume of volumes) {
    const { file, drive, rows } = volume;
    const asOf = run.asOf ?? rows.at(-1)?.at ?? 0;
    const study = studyVolume(rows, asOf, letterOf(drive) ?? null, run.policy);
    const skipped = whySkipped(volume, run.policy);
    const result = skipped ? { skipped } : study.result;
    if (!('skipped' in result && run.quiet)) {
      lines.push(lineOf(volume, { ...study, result, warning: skipped ? null : study.warning }, asOf));
    }
    if (!run.json && !run.quiet && run.asOf === undefined && asOf > 0 && asOf < Date.now() - STALE_AFTER)
      console.error(`${file}: ${nameOf(volume) || 'the drive'} is forecast as of its last sample, ${isoTime(asOf)}.`);
    if ('skipped' in result) {
      if (run.json) noteSkipped(volume, result.skipped, run);
      continue;
    }
    estimates.push({
      file,
      computer: volume.computer,
      driveLetter: drive,
      exhaustionEstimationDate: dateOf(result.fullAt),
      exhaustionEstimationSeconds: result.fullAt === null ? null : Math.round((result.fullAt - asOf) / SECOND),
      estimatedLeadSpace: result.leadSpace,
    });
  }
  if (run.json) printJson(estimates);
  else printTable(['File', 'Drive', 'Free', 'History', 'Alert', 'Full (UTC)', 'Forecast'], lines);
}

async function forecast(paths: string[], flags: Flags): Promise<void> {
  const { settings, files } = readSettings(flags);
  const asOf =
    flags.asOf === undefined
      ? undefined
      : parseTime(flags.asOf.trim(), { zone: flags.timeZone, dayZone: flags.timeZone, order: flags.dateOrder });
  if (asOf && 'problem' in asOf) throw new Failure('invalid', `--as-of ${asOf.problem}`);
  const { json = false, quiet = false } = flags;
  const remarks: Remarks = {
    note: (message) => quiet || console.error(cleanText(message, 2000)),
    fail: (message) => {
      console.error(redact(message));
      process.exitCode = 1;
    },
  };
  const folder = flags.path ?? (flags.sample ? '.' : undefined);
  if (flags.sample)
    await takeSamples(await localVolumes(), { folder: folder ?? '.', settings, now: Date.now() }, remarks);
  const volumes = await readVolumes([...paths, ...files], folder, readOptionsOf(flags), remarks);
  if (volumes.length === 0) return;
  const print = flags.replay ? printReplay : printEstimates;
  print(volumes, { policy: { ...defaultPolicy, forecast: settings }, asOf: asOf?.value, json, quiet });
}

export const command = new Command('forecast')
  .description('Estimate when volumes will be full, from history files')
  .argument(
    '[file...]',
    'CSV, a workbook or another export with a time and the free space, like DriveLetter, SizeRemaining, Epoch',
  )
  .option('-p, --path <folder>', 'read the history files in a folder (default: the current one, if no file is named)')
  .option('--sample', "first add this machine's volumes to the history files in --path, at most every 30 minutes")
  .option('--as-of <time>', "forecast as of this time (default: each drive's newest sample)")
  .option('--replay', 'list the warnings that the bot would have given, sample by sample')
  .option('--json', 'print JSON')
  .option('-q, --quiet', 'say nothing of how files were read, or of what was skipped')
  .action(forecast);

for (const option of settingOptions) command.addOption(option);
withReadFlags(command, HISTORY);
