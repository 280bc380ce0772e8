// Bytes a device as months go by, with retention running. Keys and the audit log are meant to grow, and are included.
import { rmSync } from 'node:fs';
import { sql } from 'kysely';
import { hashToken } from '../services/access/tokens.js';
import { applyRetention } from '../services/admin/retention.js';
import { receiveReport } from '../services/intake/receive-report.js';
import { parseReport } from '../services/model/parse-report.js';
import { DAY } from '../services/model/time.js';
import type { Context } from '../services/store/context.js';
import { KINDS, reportOf, tokenOf } from './fleet.js';
import { newSite, openSite } from './installation.js';
import { enrollWithHistory } from './seed.js';

/** The size of the file, free pages and all. */
export async function databaseBytes({ db }: Context): Promise<number> {
  const { rows } = await sql<{
    bytes: number;
  }>`select page_count * page_size as bytes from pragma_page_count, pragma_page_size`.execute(db);
  return rows[0]?.bytes ?? 0;
}

/** Each device hands in a day of half-hourly samples at a time. Gives the bytes a device on each of the days asked for. */
export async function storageOverTime(days: number[]): Promise<number[]> {
  const [site, start] = [newSite(), Date.parse('2026-01-01')];
  let now = start;
  const context = await openSite(site, () => now);
  try {
    const empty = await databaseBytes(context);
    const devices = Array.from({ length: KINDS }, (_, n) => n);
    await Promise.all(devices.map((n) => enrollWithHistory(context, n, start)));
    const sizes: number[] = [];
    for (let day = 1; day <= Math.max(...days); day++) {
      now += DAY;
      await Promise.all(
        devices.map((n) =>
          receiveReport(context, hashToken(tokenOf(n)), parseReport(reportOf(n, now, start, now - DAY)), 'bench'),
        ),
      );
      await applyRetention(context);
      if (days.includes(day)) sizes.push(((await databaseBytes(context)) - empty) / KINDS);
    }
    return sizes;
  } finally {
    await context.store.close();
    rmSync(site.folder, { recursive: true });
  }
}
