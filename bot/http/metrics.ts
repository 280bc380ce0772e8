// Prometheus metrics. No label names a device, a person or a place.

import { Counter, Gauge, Registry } from 'prom-client';
import { UNRESTRICTED } from '../../services/access/scope.js';
import { deliveryHealth } from '../../services/health/status.js';
import { SECOND } from '../../services/model/time.js';
import { summarizeCounts } from '../../services/queries/summary.js';
import type { Context } from '../../services/store/context.js';
import type { WaitingRoom } from './waiting-room.js';

export interface Metrics {
  countRequest(route: string, status: number): void;
  read(): Promise<{ body: string; contentType: string }>;
}

export function createMetrics(context: Context, room: WaitingRoom): Metrics {
  const registry = new Registry();
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `drivewarden_${name}`, help, labelNames, registers: [registry] });
  const requests = new Counter({
    name: 'drivewarden_requests_total',
    help: 'HTTP requests',
    labelNames: ['route', 'status'],
    registers: [registry],
  });
  const devices = gauge('devices', 'Devices by BitLocker verdict', 'verdict');
  const waiting = gauge('outbox_waiting', 'Messages and edits that Teams does not have yet');
  const longestWait = gauge('outbox_longest_wait_seconds', 'Age of the oldest message that was never delivered');
  const longPolls = gauge('long_polls', 'Agents holding a long poll on this replica');
  const memory = gauge('resident_memory_bytes', 'Resident memory of this replica');
  const databaseUp = gauge('database_up', 'Whether the database answered this scrape');

  async function readDatabase(): Promise<void> {
    const { counts } = await summarizeCounts(context, UNRESTRICTED, {});
    for (const [verdict, count] of Object.entries(counts)) devices.set({ verdict }, count);
    const delivery = await deliveryHealth(context);
    waiting.set(delivery.waiting);
    longestWait.set(delivery.longestWait / SECOND);
  }

  return {
    countRequest: (route, status) => requests.inc({ route, status }),
    async read() {
      databaseUp.set(
        await readDatabase().then(
          () => 1,
          () => 0,
        ),
      );
      longPolls.set(room.size());
      memory.set(process.memoryUsage.rss());
      return { body: await registry.metrics(), contentType: registry.contentType };
    },
  };
}
