import { Command, Option } from 'commander';
import {
  autopilotImport,
  describeTally,
  failureLines,
  type HashState,
  listHashes,
  retryHashes,
  stateWords,
  totalTally,
} from '../../services/intune/autopilot.js';
import { meaningOf } from '../../services/intune/autopilot-errors.js';
import { tenantOfHash } from '../../services/intune/hardware-hashes.js';
import { runToEnd } from '../../services/intune/runs.js';
import { Failure } from '../../services/model/errors.js';
import { cleanText, plural } from '../../services/model/text.js';
import { isoTime } from '../../services/model/time.js';
import { type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type Format, printJson, printRecords } from '../print.js';

const run = dataCommand(
  'import',
  'Import the waiting hashes, and wait for the outcome; "drivewarden import" queues CSV files',
)
  .option('--json', 'print JSON')
  .action((options: DataOptions & Format) =>
    withInstallation(options, async (context, actor) => {
      if (process.stderr.isTTY)
        console.error('Autopilot can take an hour. If you stop this, the next import carries on.');
      const result = totalTally(await runToEnd(context, actor, autopilotImport));
      if (options.json) printJson(result);
      else for (const line of [describeTally(result), ...failureLines(result)]) console.log(cleanText(line, 1000));
      if (result.problem) throw new Failure('unavailable', `The import stopped early. ${result.problem}`);
      if (result.failed > 0) throw new Failure('invalid', `Autopilot did not take ${plural(result.failed, 'device')}.`);
    }),
  );

const list = dataCommand('list', 'List the hardware hashes, and what became of each')
  .addOption(new Option('--state <state>', 'only those in this state').choices(Object.keys(stateWords)))
  .option('--json', 'print JSON')
  .option('--csv', 'print CSV')
  .action((options: DataOptions & Format & { state?: HashState }) =>
    withInstallation(options, async (context, actor) => {
      const records = (await listHashes(context, actor, options.state)).map((hash) => ({
        serial: hash.serial,
        state: hash.state,
        groupTag: hash.group_tag,
        assignedUser: hash.assigned_user,
        added: isoTime(hash.added_at),
        errorCode: hash.error_code,
        error: hash.state === 'failed' ? meaningOf(hash) : null,
        tenantId: tenantOfHash(hash.id),
      }));
      const tenant = records.some(({ tenantId }) => tenantId) ? (['tenantId'] as const) : [];
      printRecords(records, ['serial', 'state', 'groupTag', 'assignedUser', 'added', ...tenant, 'error'], options);
    }),
  );

const retry = dataCommand('retry', 'Queue devices for the next import again')
  .argument('[serial...]', 'their serial numbers; without any, all that failed')
  .action((serials: string[], options: DataOptions) =>
    withInstallation(options, async (context, actor) => {
      console.log(`Queued ${plural(await retryHashes(context, actor, serials), 'device')} for the next import.`);
    }),
  );

export const command: Command = new Command('autopilot')
  .description('Register devices with Windows Autopilot')
  .addCommand(run)
  .addCommand(list)
  .addCommand(retry);
