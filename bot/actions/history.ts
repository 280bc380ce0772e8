// Buttons about the past: a device's history, past lists, and a lost device.
import { z } from 'zod';
import { historyCard } from '../../cards/history.js';
import { statementCard } from '../../cards/lost.js';
import { pastListCard } from '../../cards/trend.js';
import { authorize } from '../../services/access/authorize.js';
import { markFound, markLost } from '../../services/admin/lost.js';
import { deviceById } from '../../services/fleet/devices.js';
import { readTimeline } from '../../services/history/device.js';
import { Failure } from '../../services/model/errors.js';
import { describeQuery, type Query, querySchema } from '../../services/queries/query.js';
import { readPastPage } from '../../services/reports/past.js';
import { lossStatement } from '../../services/reports/statement.js';
import { parseWhen, type When } from '../../services/reports/when.js';
import type { Answer, Turn } from '../turn.js';
import { action, id } from './action.js';

const ROWS = 10;
const page = z.int().min(0).max(1_000_000).default(0);
export const time = z.int().min(0).max(8e12);

export async function showPastList(
  { context, actor, moment }: Turn,
  query: Query,
  when: When,
  number = 0,
): Promise<Answer> {
  const rows = await readPastPage(context, actor, query, when, { page: number, size: ROWS });
  return pastListCard(rows, query, when, { stated: describeQuery(query, moment) }, moment);
}

export const historyActions = {
  'history.show': action(
    { id, page, since: time.optional(), at: time.optional() },
    async ({ context, actor, moment }, { id, page, ...stretch }) =>
      historyCard(await readTimeline(context, actor, id), stretch, page, moment),
  ),

  'history.list': action(
    { query: querySchema, page, since: time, at: time.optional() },
    (turn, { query, page, ...when }) => showPastList(turn, query, when, page),
  ),

  'loss.mark': action(
    { id, day: z.string().max(10).default(''), time: z.string().max(8).default('') },
    async ({ context, actor, moment }, data) => {
      await authorize(context, actor, 'manage', { action: 'device.lost', device: await deviceById(context, data.id) });
      const when = /^\d{4}-\d\d-\d\d$/.test(data.day) ? parseWhen(`${data.day} ${data.time}`, moment) : undefined;
      if (!when) throw new Failure('invalid', 'Choose the day on which it was lost, and a time only if you know it.');
      await markLost(context, actor, data.id, when.at ?? context.clock());
      return statementCard(await lossStatement(context, actor, data.id));
    },
  ),

  'loss.end': action({ id }, async ({ context, actor }, data) => {
    await markFound(context, actor, data.id);
    return `${(await deviceById(context, data.id)).hostname} is no longer marked as lost.`;
  }),
};
