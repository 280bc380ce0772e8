import { randomUUID } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readdirSync, renameSync, rmdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Actor } from '../access/types.js';
import { parseCheckpoint } from '../audit/chain.js';
import { readCheckpoints, writeCheckpoint } from '../audit/checkpoints.js';
import { writeAudit } from '../audit/write.js';
import { type DataFolder, dataFolder } from '../installation/data-folder.js';
import { type OpenOptions, openInstallation } from '../installation/open.js';
import { Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import { type Context, transact } from '../store/context.js';
import { type Reveal, recordReveal } from '../vault/reveals.js';
import { describeEndedWork, type EndedWork, endUnfinishedWork } from './end-work.js';
import { describeLoss, type Loss, lossAgainst } from './lost-entries.js';
import { openBackup } from './open-backup.js';
import { type Contents, type RestoreTarget, restoreTarget, type Staged } from './restore-target.js';
import { type Soundness, soundnessOf } from './soundness.js';
import { removeSqlite } from './sqlite-file.js';

export interface RestoreRequest {
  file: string;
  /** Go ahead although the present database holds data. */
  replace?: boolean;
  /** Go ahead although keys of the backup do not open, or its audit log is not whole. */
  acceptDamage?: boolean;
}

interface Findings extends Soundness {
  lost: Loss;
  /** Keys that only the replaced database holds; null when there was none that could be read. */
  keysLeftBehind: number | null;
}

export interface Restoration extends Findings, EndedWork {
  keptAside: { database: string | null; checkpoints: string | null };
}

async function requireUnused(target: RestoreTarget): Promise<void> {
  if (await target.inUse())
    throw new Failure('conflict', `${target.name} is in use. Stop every server, and whatever else is connected to it.`);
}

async function examine(backup: Context, folder: DataFolder, present: Contents): Promise<Findings> {
  const checkpoints = (await readCheckpoints(folder.checkpoints)).map(parseCheckpoint);
  if (present.hasData && present.auditHead) checkpoints.push(present.auditHead);
  const held = new Set((await backup.db.selectFrom('recovery_keys').select('id').execute()).map(({ id }) => id));
  return {
    ...(await soundnessOf(backup)),
    lost: await lossAgainst(backup, checkpoints),
    keysLeftBehind: present.keys?.filter((id) => !held.has(id)).length ?? null,
  };
}

/** The entry goes into the copy, so the restored database never exists without it. */
function noteRestore(
  backup: Context,
  actor: Actor,
  file: string,
  findings: Findings,
  reveals: Reveal[],
): Promise<EndedWork> {
  const { lost, keysLeftBehind, damage } = findings;
  const detail = [
    describeLoss(lost),
    keysLeftBehind && `Only in the replaced database: ${plural(keysLeftBehind, 'key')}.`,
    damage && `Accepted damage: ${damage}`,
    `From ${file}`,
  ];
  return transact(backup, async (tx) => {
    await tx.db.deleteFrom('leases').execute();
    for (const reveal of reveals) await recordReveal(tx, reveal);
    const ended = await endUnfinishedWork(tx, actor);
    const words = [describeEndedWork(ended), ...detail].filter(Boolean).join(' ');
    await writeAudit(tx, actor, { action: 'database.restore', detail: words });
    return ended;
  });
}

/** What is replaced goes into a folder that the other commands accept as `--data`. */
async function install(folder: DataFolder, target: RestoreTarget, staged: Staged): Promise<Restoration['keptAside']> {
  const stamp = new Date(staged.context.clock()).toISOString().replace(/\D/g, '');
  const aside = dataFolder(join(folder.path, `replaced-${stamp.slice(0, 8)}-${stamp.slice(8)}`));
  mkdirSync(aside.path, { mode: 0o700 });
  try {
    const database = await target.replace(staged, aside.path);
    if (existsSync(folder.checkpoints)) renameSync(folder.checkpoints, aside.checkpoints);
    if (database && existsSync(folder.config)) copyFileSync(folder.config, aside.config);
    return { database, checkpoints: existsSync(aside.checkpoints) ? aside.checkpoints : null };
  } finally {
    if (readdirSync(aside.path).length === 0) rmdirSync(aside.path);
  }
}

/** Everything that can refuse comes before the first change. */
export async function restore(options: OpenOptions, actor: Actor, request: RestoreRequest): Promise<Restoration> {
  const { folder } = options;
  const [file, copy] = [resolve(request.file), join(folder.path, `restoring-${randomUUID().slice(0, 8)}.db`)];
  const target = await restoreTarget(folder, options.env);
  let backup: Context | undefined;
  try {
    await requireUnused(target);
    backup = await openBackup(options, file, copy);
    const present = await target.contents();
    const findings = await examine(backup, folder, present);
    if (findings.damage && !request.acceptDamage) {
      const fix = 'Use another backup, or add --accept-damage if there is none.';
      throw new Failure('conflict', `Nothing was restored. ${findings.damage} ${fix}`);
    }
    if (present.hasData && !request.replace) {
      const fix = 'Add --replace to keep it aside and restore the backup in its place.';
      throw new Failure('conflict', `${target.name} holds data. ${describeLoss(findings.lost)} ${fix}`);
    }
    const ended = await noteRestore(backup, actor, file, findings, present.reveals ?? []);
    await requireUnused(target);
    const keptAside = await install(folder, target, { context: backup, file: copy, damage: findings.damage });
    const restored = await openInstallation(options);
    await writeCheckpoint(restored).finally(() => restored.store.close());
    return { ...findings, ...ended, keptAside };
  } finally {
    await backup?.store.close();
    removeSqlite(copy);
    await target.close();
  }
}
