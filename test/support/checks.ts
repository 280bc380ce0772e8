// Folders of site checks, and devices that answer for them as the agent does.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SYSTEM } from '../../services/access/actors.js';
import { registerChecks } from '../../services/admin/checks.js';
import { readChecks } from '../../services/packaging/checks.js';
import { scratchFolder } from './cli.js';
import type { World } from './world.js';

export function siteChecks(files: Record<string, string | Uint8Array>) {
  const folder = scratchFolder();
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Registers checks as `agent package` does, and gives their hashes by name. */
export async function packageChecks(world: World, files: Record<string, string>) {
  const checks = readChecks(siteChecks(files));
  await registerChecks(world.context, SYSTEM, checks);
  return Object.fromEntries(checks.map(({ name, hash }) => [name, hash]));
}

/** `failing` holds the output of each check that fails. A fix mends its check unless the device is `stubborn`. */
export async function checkedDevice(
  world: World,
  hostname: string,
  hashes: Record<string, string>,
  failing = {},
  place = {},
) {
  const device = await world.enroll(hostname, { ...place, device: { capabilities: ['checks'] } });
  const self = { ...device, hashes, failing: { ...failing }, stubborn: false, fixes: 0, sync };
  const detect = ({ name, hash }) => {
    if (!hash || hash !== self.hashes[name]) return { name, hash: self.hashes[name], outcome: 'refused' };
    return { name, hash, outcome: name in self.failing ? 'failed' : 'passed', output: self.failing[name] ?? 'Fine' };
  };
  function fix(step) {
    self.fixes++;
    if (!self.stubborn) delete self.failing[step.name];
    const [outcome, message] = self.stubborn ? ['failed', 'The check still fails.'] : ['done', 'The check passes.'];
    return { id: step.id, outcome, message, check: detect(step) };
  }
  async function sync() {
    for (let changes = {}, round = 0; round < 8; round++) {
      const { step, wants, rejected } = await device.report(changes);
      if (rejected.length > 0) throw new Error(JSON.stringify(rejected));
      if (!step && !wants.checks) return;
      changes = step ? { stepResult: fix(step) } : { checks: wants.checks.map(detect) };
    }
    throw new Error('The server never stops asking.');
  }
  await sync();
  return self;
}
