// Replacing the Secure Boot certificates of 2011. Windows does the work; the job starts it and sees it through.
import type { DeviceFacts } from '../model/report.js';
import { plural } from '../model/text.js';
import {
  attemptsAt,
  blocked,
  done,
  lastDone,
  mayHaveRun,
  needsAgent,
  obtainGuard,
  type Progress,
  restart,
  restartedSince,
  run,
} from './decisions.js';
import { type Drive, isEncrypted, isPlain, isProtected, isSuspended } from './drives.js';
import { guardOf, unlocksUnaided } from './protectors.js';
import { onSystemDrive, resume, suspend } from './suspension-goals.js';
import type { Decision } from './types.js';

const MAX_RESTARTS = 4;
/** The event by which Windows says that it withheld the update, because BitLocker would go into recovery. */
const NEEDS_SUSPENSION = 1032;
const ONLY_KEK_PENDING = 0x4004;

const NO_KEK =
  'The maker has signed no new key exchange key (KEK) for this firmware. Update the firmware, or ask the maker for one.';
const REFUSED = 'The firmware refused the new certificates. Update the firmware, and try again.';
const CAUSES: Record<number, string> = {
  1803: NO_KEK,
  1802: 'Windows holds the update back because of a known fault in this firmware. Update the firmware.',
  1795: REFUSED,
  1796: REFUSED,
};

/** What keeps Windows from finishing, as far as it says. */
export function whyStuck({ secureBootUpdate: update }: DeviceFacts): string | undefined {
  const event = update?.events?.find((id) => id in CAUSES);
  if (event) return `${CAUSES[event]} (Event ${event})`;
  if (update?.pending === ONLY_KEK_PENDING) return NO_KEK;
  return update?.error
    ? `Windows reports error 0x${update.error.toString(16).toUpperCase()}. Update the firmware and Windows.`
    : undefined;
}

function objection(progress: Progress, drive: Drive): Decision | undefined {
  if (progress.device.secureBoot !== true) return blocked('Secure Boot is not known to be on. Turn it on first.');
  const ready = isPlain(drive) || (isEncrypted(drive) && unlocksUnaided(progress, drive));
  if (!ready)
    return blocked(`${drive.name} is part-way through encryption, or starts only by recovery. Choose Fix first.`);
  return needsAgent(progress, 'secure-boot', 'update Secure Boot certificates');
}

/** How the update has ended. Undefined while it has not. */
function outcomeOf(progress: Progress): Decision | undefined {
  const { device, clockSkew } = progress;
  const runs = attemptsAt(progress, 'update-secure-boot').filter(({ outcome }) => outcome !== 'failed');
  const [first] = runs;
  const updated = device.secureBootCertificates === 'Updated';
  if (!first) return updated ? done : undefined;
  if (device.recoveryBoots?.some((at) => Date.parse(at) - clockSkew > (first.handedAt ?? first.at))) {
    return blocked(
      'The device started through recovery during the update. Update its firmware, then choose Reset platform validation.',
    );
  }
  // Only a start proves that the device can still start.
  if (!restartedSince(progress, first)) return undefined;
  if (updated) return done;
  const boots = new Set(runs.map(({ bootId, bootedAt }) => bootId ?? bootedAt)).size;
  // Windows logs its reason when its task runs, so each start gets one run before the job gives up.
  if (restartedSince(progress, runs.at(-1) ?? first)) return undefined;
  const reason = whyStuck(device);
  if (reason) return blocked(`The update is stuck. ${reason}`);
  return boots > MAX_RESTARTS
    ? blocked(
        `The update has not finished after ${plural(MAX_RESTARTS, 'restart')}. It needs the Windows updates of November 2025 or later, and current firmware.`,
      )
    : undefined;
}

export const updateCertificates = (progress: Progress): Decision =>
  onSystemDrive(progress, (drive) => {
    const suspendedByJob = mayHaveRun(progress, 'suspend-protection') && isSuspended(drive);
    const outcome = outcomeOf(progress);
    // A suspension for two restarts is left to run out: resuming sooner is what would force recovery.
    if (outcome && !(suspendedByJob && drive.suspendCount)) return suspendedByJob ? resume(progress, drive) : outcome;
    // A suspended drive no longer shows that it starts by a key file, and its restarts are due in any case.
    const obstacle = !suspendedByJob && objection(progress, drive);
    if (obstacle) return obstacle;
    const guard = guardOf(progress, drive);
    if (!guard && !isPlain(drive)) return obtainGuard(progress, drive);
    const asked = progress.device.secureBootUpdate?.events?.includes(NEEDS_SUSPENSION);
    if (asked && isProtected(drive) && !lastDone(progress, 'suspend-protection')) return suspend(progress, drive, 2);
    const last = progress.attempts.findLast(({ step, outcome }) => outcome === 'done' && step.step !== 'restart');
    if (last?.step.step === 'update-secure-boot' && !restartedSince(progress, last)) {
      return restart(progress, drive.mountPoint, 'to install the Secure Boot certificates');
    }
    const round = attemptsAt(progress, 'update-secure-boot').filter(({ outcome }) => outcome === 'done').length + 1;
    return run({ step: 'update-secure-boot', mountPoint: drive.mountPoint, round, ...(guard && { guard }) });
  });
