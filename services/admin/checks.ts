import { authorize, authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import { deviceById, lockDevice } from '../fleet/devices.js';
import { readState, writeState } from '../fleet/state.js';
import { setReportDue } from '../jobs/jobs.js';
import { Failure } from '../model/errors.js';
import type { PackagedCheck } from '../packaging/checks.js';
import { type Context, transact } from '../store/context.js';

/** Records the versions that go into a package. The server asks no device to run any other. */
export async function registerChecks(context: Context, actor: Actor, checks: PackagedCheck[]): Promise<void> {
  const action = 'check.package';
  await authorizeGlobal(context, actor, { action });
  await transact(context, async (tx) => {
    for (const { files, ...version } of checks) {
      const { name, hash } = version;
      const stored = tx.db.updateTable('check_versions').where('name', '=', name).where('hash', '=', hash);
      if (await stored.set({ packaged_at: tx.clock() }).returning('name').executeTakeFirst()) continue;
      const row = { name, hash, version: JSON.stringify(version), packaged_at: tx.clock() };
      await tx.db.insertInto('check_versions').values(row).execute();
      await writeAudit(tx, actor, { action, detail: `${name} ${hash}` });
    }
  });
}

/** Has a device detect again now, as after a repair by hand. */
export async function checkAgain(context: Context, actor: Actor, deviceId: string, name: string): Promise<void> {
  const event = { action: 'check.run', device: await deviceById(context, deviceId), detail: name };
  await authorize(context, actor, 'fix', event);
  await transact(context, async (tx) => {
    const [{ hostname }, state] = [await lockDevice(tx, deviceId), await readState(tx, deviceId)];
    const check = state?.checks?.find((one) => one.name === name);
    if (!state || !check) throw new Failure('conflict', `Policy has not turned that check on for ${hostname}.`);
    if (check.dueAt === null)
      throw new Failure('conflict', `The agent of ${hostname} is too old to run checks. Upgrade it.`);
    const checks = state.checks?.map((one) => (one === check ? { ...one, dueAt: 0 } : one));
    await writeState(tx, deviceId, { ...state, checks });
    await setReportDue(tx, deviceId, tx.clock());
    await writeAudit(tx, actor, event);
  });
}
