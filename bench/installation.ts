import { randomBytes } from 'node:crypto';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withSandboxRoles } from '../cli/start-demo.js';
import { dataFolder, initFolder } from '../services/installation/data-folder.js';
import { logDestination } from '../services/installation/log-destination.js';
import { createLogger } from '../services/installation/logger.js';
import { openInstallation } from '../services/installation/open.js';
import type { Clock } from '../services/model/time.js';
import { loadConfig } from '../services/settings/load-config.js';
import type { Context } from '../services/store/context.js';

export interface Site {
  folder: string;
  databaseUrl?: string;
}

/** Every feature that costs a report anything is on. The limit on reveals would end the measurement of them. */
export function newSite(databaseUrl?: string, webhookUrl?: string): Site {
  const folder = dataFolder(mkdtempSync(join(tmpdir(), 'drivewarden-bench-')));
  writeFileSync(join(folder.path, 'secret'), `whsec_${randomBytes(32).toString('base64')}`);
  const events = ['alert.opened', 'alert.worsened', 'alert.acknowledged', 'alert.resolved', 'job.ended', 'audit.entry'];
  const settings = {
    access: { revealsPerHour: 1_000_000 },
    policy: { checks: { smb1: 'on' }, space: { cleanUpFirst: true }, bitLocker: { resealAfterRecovery: true } },
    webhooks: webhookUrl ? [{ name: 'bench', url: webhookUrl, secretFile: 'secret', events }] : [],
  };
  writeFileSync(folder.config, JSON.stringify(settings));
  initFolder(folder, {});
  return { folder: folder.path, databaseUrl };
}

export function openSite({ folder: path, databaseUrl }: Site, clock?: Clock): Promise<Context> {
  const folder = dataFolder(path);
  const log = createLogger('info', logDestination(join(path, 'server.log')));
  return openInstallation({
    folder,
    env: { DATABASE_URL: databaseUrl },
    config: withSandboxRoles(loadConfig(folder.config)),
    log,
    clock,
  });
}
