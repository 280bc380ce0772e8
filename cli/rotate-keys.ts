// The commands of a bulk rotation.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { cancelRotation, previewRotation, rotationProgress, startRotation } from '../services/jobs/bulk-rotation.js';
import { rolloutState } from '../services/jobs/rollout.js';
import { Failure } from '../services/model/errors.js';
import { plural } from '../services/model/text.js';
import { isoTime, SECOND } from '../services/model/time.js';
import { deviceSelection } from '../services/queries/fixable.js';
import { type DataOptions, dataCommand, withInstallation } from './installation.js';
import { type ListingOptions, queryCommand, queryOf } from './listing.js';
import { type Format, printRecords } from './print.js';

export const rotate: Command = queryCommand(
  'rotate',
  'Replace the recovery keys of every device that matches',
  'devices',
)
  .option('--yes', 'start; without it, only count')
  .action((options: ListingOptions) =>
    withInstallation(options, async (context, actor) => {
      const selection = deviceSelection(context, queryOf('devices', options));
      const { about, devices, keys, leftOut, atOnce } = await previewRotation(context, actor, selection);
      console.log(`${plural(keys, 'key')} on ${plural(devices, 'device')} (${about}), ${atOnce} devices at a time.`);
      if (leftOut > 0) console.log(`Left out: ${plural(leftOut, 'key')} on devices that have no agent or are revoked.`);
      if (!options.yes) return console.log('Nothing was started. Add --yes to rotate them.');
      await startRotation(context, actor, selection);
      console.log('The running server rotates them. Follow it with "drivewarden keys rotation --wait".');
    }),
  );

export const rotation: Command = dataCommand('rotation', 'Show how far each bulk rotation has come')
  .option('--wait', 'print its progress until nothing is waiting')
  .option('--cancel', 'rotate no more keys than those that already have a job')
  .option('--json', 'print JSON')
  .action((options: DataOptions & Format & { wait?: boolean; cancel?: boolean }) =>
    withInstallation(options, async (context, actor) => {
      if (options.cancel) console.error(await cancelRotation(context, actor));
      for (let shown = 0; options.wait; await sleep(5 * SECOND)) {
        const waiting = (await rotationProgress(context, actor)).reduce((sum, one) => sum + one.waiting, 0);
        if (waiting === 0) break;
        if ((await rolloutState(context)).halted)
          throw new Failure(
            'conflict',
            'The rollout is halted. Nothing more starts until an admin says "rollout resume".',
          );
        if (waiting !== shown) console.error(`Still to be replaced: ${plural(waiting, 'key')}.`);
        shown = waiting;
      }
      const records = (await rotationProgress(context, actor)).map((one) => ({
        ...one,
        askedAt: isoTime(one.askedAt),
      }));
      printRecords(records, ['askedAt', 'askedBy', 'keys', 'replaced', 'waiting', 'stopped'], options);
    }),
  );
