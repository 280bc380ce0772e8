// Reading the settings again while the server runs. A request is a number in the database, which every replica watches.
import { hostname } from 'node:os';
import { SYSTEM } from '../access/actors.js';
import type { AuditActor } from '../audit/write.js';
import { auditReading, writeAudit } from '../audit/write.js';
import { messageOf } from '../model/errors.js';
import type { Config } from '../settings/config.js';
import { advisoryLock, type Context, type Reader, transact } from '../store/context.js';
import { readMeta, writeMeta } from '../store/meta.js';
import { checkWebhookFiles } from '../webhooks/webhooks.js';
import { adoptSettings, changedSettings } from './settings-changes.js';

const RELOAD = 'settings.reload';
/** The socket is open already. */
const NEED_RESTART = ['server.host', 'server.port'];

export interface Reloader {
  /** Reloads this server if that was asked for since it last looked. Gives whether its settings were replaced. */
  follow(): Promise<boolean>;
  /** Asks every replica to reload, unless this server's own file is bad. */
  request(actor: AuditActor): Promise<void>;
}

const revisionOf = async ({ db }: Pick<Reader, 'db'>): Promise<number> =>
  (await readMeta(db, 'settings-revision')) ?? 0;

/** Gives the number of its audit entry, after which the servers' answers come. */
export const requestReload = (context: Context, actor: AuditActor): Promise<number> =>
  transact(context, async (tx) => {
    await advisoryLock(tx, 'settings');
    await writeMeta(tx.db, 'settings-revision', (await revisionOf(tx)) + 1);
    await writeAudit(tx, actor, { action: 'settings.request-reload' });
    return (await readMeta(tx.db, 'audit-head'))?.seq ?? 0;
  });

export interface ReloadAnswer {
  server: string;
  reloaded: boolean;
  detail: string;
}

export async function reloadAnswers({ db }: Reader, after: number): Promise<ReloadAnswer[]> {
  const entries = db.selectFrom('audit').select(['origin', 'outcome', 'detail']).where('action', '=', RELOAD);
  const rows = await entries.where('seq', '>', after).orderBy('seq').execute();
  return rows.map(({ origin, outcome, detail }) => ({
    server: origin,
    reloaded: outcome === 'ok',
    detail: detail ?? '',
  }));
}

function describeChanges(changed: string[]): string {
  const [later, now] = [true, false].map((waits) => changed.filter((name) => NEED_RESTART.includes(name) === waits));
  const sentences = [
    later?.length && `Restart the server to apply ${later.join(' and ')}.`,
    now?.length && `Changed: ${now.join(', ')}.`,
  ];
  return sentences.filter(Boolean).join(' ') || 'Nothing changed.';
}

export async function createReloader(context: Context, readSettings: () => Config): Promise<Reloader> {
  const server = { ...SYSTEM, origin: `${hostname()}, process ${process.pid}` };
  let followed = await revisionOf(context);

  async function readOrRefuse(): Promise<Config | undefined> {
    try {
      const config = readSettings();
      checkWebhookFiles(config);
      return config;
    } catch (error) {
      context.log.error(`The settings were not reloaded, and stay as they were. ${messageOf(error)}`);
      await auditReading(context, server, { action: RELOAD, outcome: 'failed', detail: messageOf(error) });
      return undefined;
    }
  }

  /** The new settings count only once their audit entries have committed. */
  async function apply(config: Config): Promise<void> {
    const before = context.config;
    const detail = describeChanges(changedSettings(before, config));
    await transact({ ...context, config }, async (tx) => {
      await adoptSettings(tx);
      await writeAudit(tx, server, { action: RELOAD, detail });
    });
    context.config = { ...config, server: { ...config.server, host: before.server.host, port: before.server.port } };
    context.log.level = config.server.logLevel;
    context.log.info(`The settings were reloaded. ${detail}`);
  }

  return {
    async follow() {
      const revision = await revisionOf(context);
      if (revision === followed) return false;
      const config = await readOrRefuse();
      if (config) await apply(config);
      followed = revision;
      return config !== undefined;
    },
    async request(actor) {
      if (await readOrRefuse()) await requestReload(context, actor);
    },
  };
}
