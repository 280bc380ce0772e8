// Gives the demo's simulated devices a past, so that there is a trend to look at and a report to hand over.
import { fractionFor } from '../sandbox/fleet/derive.js';
import type { HistoryRow } from '../services/audit/history.js';
import { deviceProtection, type KeptVolume } from '../services/bitlocker/protection.js';
import { signedRow, UNHEARD } from '../services/fleet/changes.js';
import type { HistoryDetail } from '../services/fleet/types.js';
import { sealHistory } from '../services/history/upkeep.js';
import { DAY } from '../services/model/time.js';
import { type Context, transact } from '../services/store/context.js';

const DAYS = 180;
const BATCH = 200;

type Episode = 'healthy' | 'unencrypted' | 'suspended' | 'silent' | 'as now';

const SYSTEM_DRIVE: Partial<Record<Episode, Partial<KeptVolume>>> = {
  healthy: { status: 'FullyEncrypted', protection: 'On', method: 'XtsAes128' },
  unencrypted: { status: 'FullyDecrypted', protection: 'Off', method: 'None', protectors: [] },
  suspended: { status: 'FullyEncrypted', protection: 'Off', method: 'XtsAes128' },
};

/** A roll-out of encryption, then a firmware update that left protection off, and some laptops in drawers. Oldest first. */
function episodesOf({ device_id, verdict, cause, role }: HistoryRow): [daysAgo: number, Episode][] {
  const chance = (name: string): number => fractionFor(device_id, name);
  if (verdict !== 'compliant')
    return cause === 'suspended'
      ? [
          [DAYS, 'healthy'],
          [1 + 20 * chance('since'), 'as now'],
        ]
      : [[DAYS, 'as now']];
  const episodes: [number, Episode][] = [[DAYS, 'as now']];
  const trouble = (odds: number, episode: Episode, from: number, days: number): void => {
    if (chance(`${episode} at all`) < odds) episodes.push([from, episode], [from - days, 'as now']);
  };
  if (chance('late') < 0.3)
    episodes.splice(0, 1, [DAYS, 'unencrypted'], [DAYS - 2 - 130 * chance('rollout') ** 1.5, 'as now']);
  trouble(0.09, 'suspended', 46 - 2 * chance('update'), 1 + 14 * chance('resumed') ** 2);
  if (role === 'workstation') trouble(0.04, 'silent', 28 - 18 * chance('drawer'), 2 + 7 * chance('back'));
  return episodes;
}

function stateIn(episode: Episode, now: HistoryRow): HistoryRow {
  if (episode === 'as now') return now;
  if (episode === 'silent') return { ...now, ...UNHEARD };
  const detail: HistoryDetail = JSON.parse(now.detail);
  const volumes = detail.volumes.map((volume) => (volume.system ? { ...volume, ...SYSTEM_DRIVE[episode] } : volume));
  const findings = episode === 'healthy' ? [] : [episode];
  return {
    ...now,
    verdict: episode === 'healthy' ? 'compliant' : 'non-compliant',
    cause: findings[0] ?? null,
    protection: deviceProtection(volumes, false),
    detail: JSON.stringify({ ...detail, volumes, findings }),
  };
}

/** Replaces the first row of each newly enrolled simulated device with a past that ends in the same state. */
export async function simulateHistory(context: Context): Promise<void> {
  const waiting = context.db
    .selectFrom('device_history')
    .selectAll()
    .where('seq', '=', 1)
    .where('hostname', 'like', 'SIM-%')
    .where('seal', 'is', null);
  const firsts = await waiting.execute();
  for (let from = 0; from < firsts.length; from += BATCH) {
    const rows = firsts.slice(from, from + BATCH).flatMap((first) =>
      episodesOf(first).map(([daysAgo, episode], n, { length }) => {
        const at = first.at - Math.round(daysAgo * DAY);
        const reported_at = episode === 'silent' ? at - 14 * DAY : at;
        return signedRow(context.auditKey, { ...stateIn(episode, first), seq: n + 2 - length, at, reported_at });
      }),
    );
    await transact(context, async ({ db }) => {
      const ids = rows.map(({ device_id }) => device_id);
      await db.deleteFrom('device_history').where('seq', '=', 1).where('device_id', 'in', ids).execute();
      await db.insertInto('device_history').values(rows).execute();
    });
  }
  await sealHistory(context);
}
