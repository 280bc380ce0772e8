// Answers that both chat and buttons give.

import { countsCard } from '../cards/counts.js';
import { deviceCard } from '../cards/device.js';
import type { Card } from '../cards/elements.js';
import { keysCard } from '../cards/keys.js';
import { listCard, type Remarks } from '../cards/lists.js';
import { summaryCard } from '../cards/summary.js';
import { scopeOf } from '../services/access/scope.js';
import type { CheckView } from '../services/model/check.js';
import { callerChecks } from '../services/queries/callers.js';
import { readCounts } from '../services/queries/counts.js';
import { leavesOutDataDrives } from '../services/queries/data-drives.js';
import { deviceDetail } from '../services/queries/device.js';
import { isFixable, keepList } from '../services/queries/fixable.js';
import { readPage } from '../services/queries/pages.js';
import { describeQuery, type Query } from '../services/queries/query.js';
import { complianceSummary } from '../services/queries/summary.js';
import { findKeys } from '../services/vault/find.js';
import { keyIdsNear } from '../services/vault/near-keys.js';
import type { Turn } from './turn.js';

const ROWS = 10;
const KEYS = 5;
const ENCRYPTION_FILTERS = ['verdict', 'encrypted', 'cause', 'finding', 'cipher', 'protector'];

export const showDevice = async ({ context, actor, moment }: Turn, id: string): Promise<Card> =>
  deviceCard(await deviceDetail(context, actor, id), moment);

const remarksOn = ({ context, actor, moment }: Turn, query: Query, isAboutEncryption: boolean): Remarks => ({
  stated: describeQuery(query, moment),
  dataDrives: isAboutEncryption && leavesOutDataDrives(context.config, scopeOf(actor, 'view'), query.where),
});

const lacksFix = (item: object): boolean =>
  'checks' in item && (item.checks as CheckView[]).every(({ hasFix }) => !hasFix);

export async function showQuery(turn: Turn, query: Query, page = 0): Promise<Card> {
  const { context, actor, moment } = turn;
  if (query.groupBy) {
    const counts = await readCounts(context, actor, query, query.groupBy);
    return countsCard(counts, query, page, remarksOn(turn, query, query.subject === 'devices'));
  }
  const rows = await readPage(context, actor, query, { page, size: ROWS });
  const isAboutEncryption = query.where.some(
    ({ filter, values }) => ENCRYPTION_FILTERS.includes(filter) && values.join() !== 'silent',
  );
  return listCard(rows, query, moment, {
    fixAll:
      rows.total > 0 && isFixable(query) && !rows.items.every(lacksFix) ? await keepList(context, query) : undefined,
    ...remarksOn(turn, query, isAboutEncryption),
  });
}

export const showSummary = async (turn: Turn, query: Query): Promise<Card> =>
  summaryCard(
    await complianceSummary(turn.context, turn.actor, query),
    { ...query, ...remarksOn(turn, query, true) },
    turn.moment,
  );

/** Undefined when no key matches. `near` is the ID that was asked for, when `terms` are only like it. */
export async function showKeys(
  { context, actor, moment }: Turn,
  terms: string[],
  page = 0,
  near?: string,
): Promise<Card | undefined> {
  const keys = await findKeys(context, actor, terms, { page, size: KEYS });
  if (keys.total === 0) return undefined;
  const checks = await callerChecks(
    context,
    actor,
    keys.items.flatMap(({ deviceId }) => deviceId ?? []),
  );
  return keysCard(keys, near ? [] : terms, moment, { checks, near });
}

export const showNearKeys = async (turn: Turn, id: string, page = 0): Promise<Card | undefined> =>
  showKeys(turn, await keyIdsNear(turn.context, id), page, id);
