import type { Command } from 'commander';
import { markLost } from '../../services/admin/lost.js';
import { findOneDevice } from '../../services/fleet/find.js';
import { Failure } from '../../services/model/errors.js';
import { cleanText } from '../../services/model/text.js';
import { nowOf } from '../../services/queries/select.js';
import { statementPage } from '../../services/reports/page/pages.js';
import { lossStatement } from '../../services/reports/statement.js';
import { isPeriod, requireWhen } from '../../services/reports/when.js';
import { type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { checkPagePath, writePage } from '../page-file.js';
import { type Format, printJson } from '../print.js';

export const command: Command = dataCommand('lost', 'Mark a device as lost, and print the statement about it')
  .argument('<device>', 'its name, serial number or ID')
  .option('--on <time>', 'the day or the time of the loss; not needed once the device is marked')
  .option('--out <file>', 'also write the statement as an HTML page')
  .option('--json', 'print JSON')
  .action((name: string, { on, out, ...options }: DataOptions & Format & { on?: string; out?: string }) =>
    withInstallation(options, async (context, actor) => {
      if (out) checkPagePath(out);
      const device = await findOneDevice(context, actor, name);
      const when = on === undefined ? undefined : requireWhen('--on', on, nowOf(context));
      if (when && isPeriod(when, context.clock()))
        throw new Failure('invalid', '--on: give one day or one time, by which it was certainly lost.');
      if (when) await markLost(context, actor, device.id, when.at ?? context.clock());
      else if (device.lost_at === null)
        throw new Failure('invalid', 'Say when it was lost, like --on 2026-09-30 or --on "yesterday 18:00".');
      const statement = await lossStatement(context, actor, device.id);
      if (out) writePage(out, statementPage(statement, context.config.timeZone));
      if (options.json) return printJson({ ...statement, lostAt: new Date(statement.lostAt).toISOString() });
      const parts = statement.parts.map(({ label, lines }) =>
        [label, ...lines.map((line) => `  ${cleanText(line, 500)}`)].join('\n'),
      );
      console.log([statement.conclusion, ...parts].join('\n\n'));
    }),
  );
