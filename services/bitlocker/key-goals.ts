// Goals about recovery passwords. They apply to every volume that has one, inside the policy or not.
import type { KeyDirectory } from '../model/step.js';
import {
  backUp,
  blocked,
  canReach,
  done,
  inTurn,
  obtainGuard,
  on,
  type Progress,
  run,
  unreadable,
} from './decisions.js';
import { directoryNames } from './describe.js';
import { driveOf, isProtected } from './drives.js';
import { guardOf, recoveryPasswords, unlocksUnaided } from './protectors.js';
import type { Decision } from './types.js';

export function rotate(progress: Progress, protectorIds: string[], volumeIds: string[] = []): Decision {
  const decision = inTurn(progress.volumes, (volume) => {
    const old = recoveryPasswords(volume.bitLocker).find(({ id }) => protectorIds.includes(id));
    if (!old) return done;
    const drive = driveOf(volume);
    if (!drive) return unreadable(volume);
    if (drive.isSystem && isProtected(drive) && !unlocksUnaided(progress, drive)) {
      return blocked(`${drive.name} starts only with this recovery password. Give it a working protector first.`);
    }
    const guard = guardOf(progress, drive, protectorIds);
    if (!guard) return obtainGuard(progress, drive);
    const copy = backUp(progress, drive, guard, progress.policy.bitLocker.backUpTo);
    return copy ?? run({ step: 'remove-protector', protectorId: old.id, ...on(drive), guard });
  });
  const listed = progress.volumes
    .filter(({ bitLocker }) => bitLocker?.protectors && !bitLocker.locked)
    .map(({ id }) => id);
  if (decision.kind !== 'done') return decision;
  if (volumeIds.length > 0) {
    return volumeIds.every((id) => listed.includes(id))
      ? done
      : blocked('A drive that has this key is unplugged, locked or unreadable. Attach it and unlock it.');
  }
  // A password that the report does not show may still be on a volume that it could not read.
  const system = progress.volumes.some(({ bitLocker }) => bitLocker?.volumeType === 'OperatingSystem');
  const unlisted = progress.volumes.some(({ bitLocker }) => bitLocker && !bitLocker.protectors);
  if (system && !unlisted && !progress.incomplete) return done;
  return blocked("The report does not list every volume's protectors. Read the agent's log on the device.");
}

export function backUpKeys(progress: Progress, to: KeyDirectory): Decision {
  if (!canReach(progress, to)) return blocked(`The device is not joined to ${directoryNames[to]}. Join it first.`);
  const drives = progress.volumes.flatMap((volume) => driveOf(volume) ?? []);
  const keys = drives.flatMap((drive) => recoveryPasswords(drive).map(({ id }) => ({ drive, id })));
  if (keys.length === 0) return blocked('No unlocked drive has a recovery password. Choose Fix to add one.');
  return inTurn(keys, ({ drive, id }) => backUp(progress, drive, id, [to]) ?? done);
}
