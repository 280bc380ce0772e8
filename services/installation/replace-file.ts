import { chmodSync, chownSync, existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';

/** Writes all of a file or none of it, so that a run can be stopped at any moment. Without `mode`, a file keeps its own. */
export function replaceFile(path: string, content: string | Uint8Array, mode?: number): void {
  const before = existsSync(path) ? statSync(path) : undefined;
  const target = before ? realpathSync(path) : path;
  const draft = `${target}.new`;
  rmSync(draft, { force: true });
  writeFileSync(draft, content, { flag: 'wx', mode: mode ?? 0o644, flush: true });
  if (before && mode === undefined) chmodSync(draft, before.mode);
  // Under sudo, the service's account must still be able to read it.
  if (before && process.getuid?.() === 0) chownSync(draft, before.uid, before.gid);
  renameSync(draft, target);
}
