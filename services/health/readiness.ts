import { randomBytes, randomUUID } from 'node:crypto';
import { MB } from '../model/bytes.js';
import { MINUTE, SECOND } from '../model/time.js';
import { type Context, transact } from '../store/context.js';
import { activeVersion } from '../store/keyring.js';
import { writeMeta } from '../store/meta.js';
import { storageFaults } from '../store/store.js';
import { deliveryHealth } from './status.js';
import { withinTime } from './within-time.js';

const PATIENCE = 5 * SECOND;

export interface Readiness {
  /** Whether a report sent now would be stored. Teams being away does not change that, so it is told apart. */
  ready: boolean;
  database: 'ok' | 'failing';
  masterKey: 'ok' | 'failing' | 'unknown';
  delivery: 'ok' | 'failing' | 'unknown';
}

const FAILING: Readiness = { ready: false, database: 'failing', masterKey: 'unknown', delivery: 'unknown' };

/** A full disk may still take a few bytes while it refuses every report, so this writes more than a report does. */
async function proveRoom({ kv }: Context): Promise<void> {
  const name = `ballast:${randomUUID()}`;
  await kv.set(name, randomBytes(MB).toString('base64'), MINUTE);
  await kv.delete(name);
}

/** Commits a real write, and a large one after any fault. Anyone may ask, so those who ask together share one. */
export function readinessProbe(context: Context): () => Promise<Readiness> {
  let running: Promise<Readiness> | undefined;
  let faultsOvercome: number | undefined;

  async function probe(): Promise<Readiness> {
    const faults = storageFaults();
    if (faults !== faultsOvercome) await proveRoom(context);
    faultsOvercome = faults;
    await transact(context, ({ db }) => writeMeta(db, 'ready-probe', Math.random()));
    const masterKey = await activeVersion(context).then(
      () => 'ok' as const,
      () => 'failing' as const,
    );
    const { problem } = await deliveryHealth(context);
    return { ready: masterKey === 'ok', database: 'ok', masterKey, delivery: problem ? 'failing' : 'ok' };
  }

  return () => {
    running ??= withinTime(PATIENCE, probe())
      .catch(() => FAILING)
      .finally(() => {
        running = undefined;
      });
    return running;
  };
}
