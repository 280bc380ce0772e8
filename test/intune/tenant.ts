// The bot beside a Microsoft tenant.

import { SYSTEM } from '../../services/access/actors.js';
import { advanceIn, underWaySince } from '../../services/intune/runs.js';
import { intuneSync, requestSync } from '../../services/intune/sync.js';
import { GB } from '../../services/model/bytes.js';
import { SECOND } from '../../services/model/time.js';
import { ownTenant } from '../../services/settings/tenants.js';
import { startGraph } from '../support/graph-server.js';
import { guidOf, passwordOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';

export const entraIdOf = (hostname: string) => guidOf(`entra ${hostname}`).toLowerCase();
export const serialOf = (hostname: string) => `SN${guidOf(`serial ${hostname}`).slice(0, 8)}`;
/** What an agent reports to say that it runs on that machine. */
export const claiming = (hostname: string) => ({
  entraDeviceId: entraIdOf(hostname),
  serialNumber: serialOf(hostname),
});

export async function createTenant(config = {}) {
  const cloud = await startGraph();
  const world = await createWorld({ config, graph: cloud.graph });
  const now = () => new Date(world.clock()).toISOString();
  return {
    cloud,
    world,
    now,
    /** Adds an encrypted laptop to Intune, and gives its record. It is the machine of `reportOf(hostname)`. */
    manage(hostname: string, changes = {}, into = cloud) {
      const record = {
        id: guidOf(`intune ${hostname}`).toLowerCase(),
        deviceName: hostname,
        azureADDeviceId: entraIdOf(hostname),
        serialNumber: serialOf(hostname),
        lastSyncDateTime: now(),
        isEncrypted: true,
        freeStorageSpaceInBytes: 250 * GB,
        totalStorageSpaceInBytes: 500 * GB,
        ...changes,
      };
      into.devices.push(record);
      return record as any;
    },
    /** Adds the key `guidOf(seed)` to Entra. */
    backUp(hostname: string, seed = hostname, changes = {}, into = cloud) {
      const key = { id: guidOf(seed).toLowerCase(), key: passwordOf(seed), deviceId: entraIdOf(hostname) };
      into.keys.push({ ...key, createdDateTime: now(), volumeType: '1', ...changes });
    },
    /** Runs a sync to its end. Time passes only while it pauses. */
    async sync() {
      await requestSync(world.context, SYSTEM);
      for (;;) {
        const requests = cloud.requests.length;
        const result = await advanceIn(world.context, intuneSync, ownTenant(world.context.config));
        if (result) return result;
        if (cloud.requests.length === requests) world.skip(SECOND);
      }
    },
    /** Runs the schedule until the errand has ended and its messages are out. */
    async untilEnded(errand, pause = 5 * SECOND, each = () => {}) {
      do {
        each();
        await world.pass(pause);
      } while ((await underWaySince(world.context, errand)) !== null);
      await world.settle();
    },
    /** The one device of that name. */
    async stored(hostname: string) {
      const found = (await world.devices()).filter((device) => device.hostname === hostname);
      if (found.length !== 1) throw new Error(`${found.length} devices are called ${hostname}.`);
      return found[0];
    },
    keyRows: () => world.context.db.selectFrom('recovery_keys').selectAll().orderBy('created_at').execute(),
    /** Goes through the dialog, and gives what that ends with. */
    async reveal(user: string, seed: string) {
      const dialog = await world.press(user, await world.say(user, `key ${guidOf(seed).slice(0, 8)}`), 'Reveal key');
      return world.press(user, dialog, /./, { reason: 'locked-out', note: 'INC-1' });
    },
  };
}
