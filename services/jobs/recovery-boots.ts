// What follows when Windows has started with a recovery password.
import { SYSTEM } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import { systemVolume } from '../bitlocker/drives.js';
import { plan } from '../bitlocker/plan.js';
import type { Situation } from '../bitlocker/types.js';
import type { Device, DeviceState } from '../fleet/types.js';
import { DAY, MINUTE } from '../model/time.js';
import { tellAdminsOfOne } from '../outbox/notices.js';
import type { Transaction } from '../store/context.js';
import type { KeyRow } from '../vault/keys.js';
import { activeJob, beginJob, newJob } from './jobs.js';
import { haltAfterRecovery } from './pilots.js';

/** How long before a boot a reveal can explain it. */
const REVEAL_WINDOW = DAY;
/** How far Windows' boot time may be from the event that it logged at that start. */
const SLACK = 10 * MINUTE;
/** A key is revealed before the boot that uses it. This allows only for the two clocks. */
const CLOCK_TOLERANCE = MINUTE;
const UNEXPLAINED = 'device.recovery-boot';
/** If recovery comes back sooner than this, resetting again would only hide a fault. */
const RESEAL_REST = 30 * DAY;

function isExplained({ volumes }: Pick<Situation, 'volumes'>, keys: KeyRow[], bootedAt: number): boolean {
  const system = systemVolume(volumes);
  return keys.some(
    ({ volume_id, revealed_at }) =>
      volume_id === system?.id &&
      revealed_at !== null &&
      revealed_at > bootedAt - REVEAL_WINDOW &&
      revealed_at < bootedAt + CLOCK_TOLERANCE,
  );
}

/** Acts on the recovery boots that the previous report did not have. A first report brings only history. */
export async function noteRecoveryBoots(
  tx: Transaction,
  device: Device,
  before: DeviceState | undefined,
  state: DeviceState,
  keys: KeyRow[],
): Promise<void> {
  if (!before) return;
  const known = before.device.recoveryBoots;
  const serverTime = (at: string): number => Date.parse(at) - state.clockSkew;
  const fresh = (state.device.recoveryBoots ?? []).filter((at) =>
    known ? !known.includes(at) : serverTime(at) > before.collectedAt,
  );
  if (fresh.length === 0) return;
  await haltAfterRecovery(tx, device);
  if (fresh.every((at) => isExplained(state, keys, serverTime(at)))) return;
  await writeAudit(tx, SYSTEM, { action: UNEXPLAINED, device, detail: 'No reveal explains it.' });
  const text =
    'No key was revealed here beforehand, so the recovery password came from somewhere else. Find out who used it, and rotate it.';
  await tellAdminsOfOne(tx, device, {
    kind: 'recovery-boot',
    notice: { title: `${device.hostname} started through recovery`, text },
    list: { title: 'More devices started through recovery', text },
    line: `${device.hostname}: ${state.device.model ?? 'unknown model'}, BIOS ${state.device.biosVersion ?? 'unknown'}`,
  });
}

/** Looking up the key because of the notice must not make the suspect start a trusted one. */
async function wasAnnounced({ db }: Transaction, device: Device, bootedAt: number): Promise<boolean> {
  const entries = db.selectFrom('audit').select('seq').where('device_id', '=', device.id);
  const since = entries.where('action', '=', UNEXPLAINED).where('at', '>', bootedAt - CLOCK_TOLERANCE);
  return (await since.executeTakeFirst()) !== undefined;
}

/** Seals the TPM to the way that the device starts now, if policy says so and a reveal explains this very start. */
export async function resealAfterRecovery(
  tx: Transaction,
  device: Device,
  situation: Situation,
  keys: KeyRow[],
): Promise<void> {
  const { device: facts, policy, clockSkew } = situation;
  if (!policy.bitLocker.resealAfterRecovery) return;
  const latest = Math.max(...(facts.recoveryBoots ?? []).map(Date.parse));
  if (!(latest > Date.parse(facts.bootedAt ?? '') - SLACK && isExplained(situation, keys, latest - clockSkew))) return;
  if (await wasAnnounced(tx, device, latest - clockSkew)) return;
  const goal = { kind: 'reseal' } as const;
  const since = Math.min(tx.clock() - RESEAL_REST, latest - clockSkew);
  const own = tx.db
    .selectFrom('jobs')
    .select('id')
    .where('device_id', '=', device.id)
    .where('goal', '=', JSON.stringify(goal));
  if ((await own.where('created_at', '>', since).executeTakeFirst()) || (await activeJob(tx, device.id))) return;
  const { steps, blocked } = plan(situation, goal);
  // A drive that is suspended already may be waiting for a firmware update.
  if (blocked || !steps.some(({ step }) => step === 'suspend-protection')) return;
  const job = newJob(device.id, goal, 'recovery', 'policy, after a recovery boot', tx.clock());
  await tx.db.insertInto('jobs').values(job).execute();
  await beginJob(tx, SYSTEM, device, job, 'a reveal explains the recovery boot');
}
