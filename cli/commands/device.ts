import { Command } from 'commander';
import type { Actor } from '../../services/access/types.js';
import { assignOwner, moveDevice, readmitDevice, retireDevice, revokeDevice } from '../../services/admin/devices.js';
import { listTwins, mergeDevices } from '../../services/admin/merge.js';
import { twinsAmong } from '../../services/fleet/devices.js';
import { findDevices, findOneDevice } from '../../services/fleet/find.js';
import { Failure } from '../../services/model/errors.js';
import type { Context } from '../../services/store/context.js';
import { asPlace, type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type Format, printRecords } from '../print.js';

const onDevice = (name: string, description: string): Command =>
  dataCommand(name, description).argument('<device>', 'a hostname, serial number or device ID');

const change = (
  name: string,
  options: DataOptions,
  outcome: string,
  work: (context: Context, actor: Actor, id: string) => Promise<unknown>,
): Promise<void> =>
  withInstallation(options, async (context, actor) => {
    const { id, hostname } = await findOneDevice(context, actor, name);
    const remarks = await work(context, actor, id);
    console.log([`${hostname} ${outcome}.`, ...(Array.isArray(remarks) ? remarks : [])].join('\n'));
  });

const assign = onDevice('assign', 'Set who owns it')
  .argument('<owner>', 'an address, an Entra object ID, or "nobody"')
  .action((name: string, owner: string, options: DataOptions) =>
    change(name, options, `now belongs to ${owner}`, (context, actor, id) =>
      assignOwner(context, actor, id, owner === 'nobody' ? null : owner),
    ),
  );

const move = onDevice('move', 'Put it in another organization or location')
  .argument('<organization>', '', asPlace)
  .argument('<location>', '', asPlace)
  .action((name: string, organization: string, location: string, options: DataOptions) =>
    change(name, options, `is now in ${organization}, ${location}`, (context, actor, id) =>
      moveDevice(context, actor, id, { organization, location }),
    ),
  );

const retire = onDevice('retire', 'Take it out of counts and alerts').action((name: string, options: DataOptions) =>
  change(name, options, 'is retired; its keys are kept', retireDevice),
);

const revoke = onDevice('revoke', 'Keep its machine from reporting or enrolling').action(
  (name: string, options: DataOptions) =>
    change(name, options, 'can no longer report or enroll; its keys are kept', revokeDevice),
);

const readmit = onDevice('readmit', 'Let a revoked machine enroll again').action((name: string, options: DataOptions) =>
  change(name, options, 'may enroll again; merge it with the new device once that reports', readmitDevice),
);

/** One name is enough where it stands for a pair of twins. */
async function pairOf(context: Context, actor: Actor, name: string, other?: string): Promise<[string, string]> {
  if (other) return [(await findOneDevice(context, actor, name)).id, (await findOneDevice(context, actor, other)).id];
  const { devices, exact } = await findDevices(context, actor, [name]);
  const pairs = exact ? await twinsAmong(context, devices) : [];
  const [pair] = pairs;
  if (pair && pairs.length === 1) return pair;
  const found = pairs.length === 0 ? `No twin of ${name} is known` : `${pairs.length} pairs of twins match`;
  throw new Failure('conflict', `${found}. Name both devices; "drivewarden device twins" shows their IDs.`);
}

const merge = onDevice('merge', 'Make one device of two that are the same machine; the one that reports remains')
  .argument('[other]', 'the second device, unless it is the known twin of the first')
  .option('--force', 'merge two devices that are not known as twins')
  .action((name: string, other: string | undefined, options: DataOptions & { force?: boolean }) =>
    withInstallation(options, async (context, actor) => {
      const { hostname, id } = await mergeDevices(
        context,
        actor,
        await pairOf(context, actor, name, other),
        options.force,
      );
      console.log(`Merged into ${hostname} (${id}). It has the owner, policy entries, history and keys of both.`);
    }),
  );

const twins = dataCommand('twins', 'List the devices that seem to be one machine')
  .option('--json', 'print JSON')
  .option('--csv', 'print CSV')
  .action((options: DataOptions & Format) =>
    withInstallation(options, async (context, actor) => {
      const records = (await listTwins(context, actor)).map(({ older, newer }) => ({
        older: older.hostname,
        olderId: older.id,
        newer: newer.hostname,
        newerId: newer.id,
      }));
      printRecords(records, ['older', 'olderId', 'newer', 'newerId'], options);
    }),
  );

export const command: Command = new Command('device')
  .description('Change one device')
  .addCommand(assign)
  .addCommand(move)
  .addCommand(retire)
  .addCommand(revoke)
  .addCommand(readmit)
  .addCommand(merge)
  .addCommand(twins);
