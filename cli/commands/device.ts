import { Command } from 'commander';
import type { Actor } from '../../services/access/types.js';
import { assignOwner, moveDevice, retireDevice, revokeDeviceToken } from '../../services/admin/devices.js';
import { findOneDevice } from '../../services/fleet/find.js';
import type { Context } from '../../services/store/context.js';
import { asPlace, type DataOptions, dataCommand, withInstallation } from '../installation.js';

const onDevice = (name: string, description: string): Command =>
  dataCommand(name, description).argument('<device>', 'a hostname, serial number or device ID');

const change = (
  name: string,
  options: DataOptions,
  outcome: string,
  work: (context: Context, actor: Actor, id: string) => Promise<void>,
): Promise<void> =>
  withInstallation(options, async (context, actor) => {
    const { id, hostname } = await findOneDevice(context, actor, name);
    await work(context, actor, id);
    console.log(`${hostname} ${outcome}.`);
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

const revoke = onDevice('revoke', 'Revoke its token').action((name: string, options: DataOptions) =>
  change(name, options, 'can no longer report; its keys are kept', revokeDeviceToken),
);

export const command: Command = new Command('device')
  .description('Change one device')
  .addCommand(assign)
  .addCommand(move)
  .addCommand(retire)
  .addCommand(revoke);
