// The most work that one report can ask for: every limit reached at once, on a device that has nearly all the keys it may.
import { randomUUID } from 'node:crypto';
import { GB, MB } from '../services/model/bytes.js';
import { LIMITS } from '../services/model/report-limits.js';
import { isoTime, MINUTE } from '../services/model/time.js';
import { agentClient } from './agent-client.js';
import { keyIdOf, passwordOf, tokenOf } from './fleet.js';
import type { Server } from './processes.js';

const ROUNDS = Math.ceil(LIMITS.keysOfDevice / LIMITS.passwords);
const times = <Item>(length: number, make: (n: number) => Item): Item[] => Array.from({ length }, (_, n) => make(n));

function volumeOf(round: number, n: number, now: number): object {
  const [keys, samples] = [LIMITS.passwords / LIMITS.volumes, Math.floor(LIMITS.samples / LIMITS.volumes)];
  const first = 1_000_000 + (round * LIMITS.volumes + n) * keys;
  const protectors = [
    ...times(keys, (k) => ({
      id: keyIdOf(first + k),
      type: 'RecoveryPassword',
      recoveryPassword: passwordOf(first + k),
    })),
    ...times(8, () => ({ id: randomUUID(), type: 'ExternalKey' })),
  ];
  const state = { status: 'FullyEncrypted', protection: 'Off', method: 'Aes128', protectors };
  // Every second round the volumes are full, so each report opens or resolves an alert for each.
  const free = round % 2 === 0 ? 0 : 400 * GB;
  return {
    ...{ id: `volume-${n}`, mountPoint: n === 0 ? 'C:' : `C:\\Mounts\\${n}`, driveType: 'Fixed', size: 500 * GB, free },
    samples: times(samples, (k) => ({
      at: isoTime(now - (round * samples + k) * 30 * MINUTE),
      free: 200 * GB + k * MB,
    })),
    bitLocker: { volumeType: n === 0 ? 'OperatingSystem' : 'Data', ...state },
  };
}

function reportOf(round: number): string {
  const now = Date.now();
  const fve = Object.fromEntries(times(Math.floor(LIMITS.registryBytes / 16), (n) => [`Value${n}`, n % 10]));
  const largestFolders = times(10, (n) => ({ path: `C:\\${'x'.repeat(60)}${n}`, bytes: GB }));
  return JSON.stringify({
    ...{ schemaVersion: 1, reportId: randomUUID(), collectedAt: isoTime(now), sentAt: isoTime(now) },
    device: { hostname: 'LARGEST', registry: { fve } },
    volumes: times(LIMITS.volumes, (n) => volumeOf(round, n, now)),
    measurements: times(LIMITS.volumes, (n) => ({ volumeId: `volume-${n}`, targets: [], largestFolders })),
  });
}

/** Sends such reports as device 0 until its keys reach their limit. Gives the longest stall of the event loop. */
export async function stallOfLargestReport(server: Server): Promise<number> {
  const client = agentClient([server.url]);
  await server.vitals();
  for (let round = 0; round < ROUNDS; round++) {
    const status = await client.post('reports', tokenOf(0), reportOf(round));
    if (status !== 200) throw new Error(`The largest report got ${status}.`);
  }
  client.close();
  return (await server.vitals()).longestStall;
}
