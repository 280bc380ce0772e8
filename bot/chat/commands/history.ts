// Questions about the past, the report, and a lost device. ../past.ts finds them in a sentence.
import { historyCard, pastCard } from '../../../cards/history.js';
import { foundCard, lossCard, statementCard } from '../../../cards/lost.js';
import { trendCard } from '../../../cards/trend.js';
import { deviceViewOf } from '../../../services/fleet/devices.js';
import { lastReportBefore, readTimeline, spanAt } from '../../../services/history/device.js';
import { wallClock } from '../../../services/model/time.js';
import { describeQuery } from '../../../services/queries/query.js';
import { reportFile } from '../../../services/reports/files.js';
import { DEFAULT_PERIOD } from '../../../services/reports/page/pages.js';
import { readTrend } from '../../../services/reports/past.js';
import { lossStatement } from '../../../services/reports/statement.js';
import { isPeriod } from '../../../services/reports/when.js';
import { showPastList } from '../../actions/history.js';
import type { PastRequest as Request } from '../past.js';
import type { Command } from './command.js';
import { order, withDevice } from './target.js';

/** A point for each day of a year, so that the lowest is not missed. */
const POINTS = 366;

const wasSo: Command['run'] = (turn, request: Request) => {
  const { context, actor, moment } = turn;
  const { when = { since: moment.now }, query, target, it, mine } = request;
  if (!target && !it && !mine) {
    const end = when.at ?? moment.now;
    return showPastList(turn, query, isPeriod(when, moment.now) ? when : { since: end, at: end });
  }
  return withDevice(turn, request, async (_, { id }) => {
    const timeline = await readTimeline(context, actor, id);
    const end = when.at ?? moment.now;
    if (end > moment.now) return 'That time is in the future.';
    const span = end >= timeline.historyStart ? spanAt(timeline, end) : undefined;
    const asked = query.where.filter(({ filter }) => ['verdict', 'encrypted', 'finding', 'cause'].includes(filter));
    const about = /complian|exempt/.test(request.words.join(' ')) ? 'verdict' : 'protection';
    const isPlain =
      asked.length === 1 && !asked[0]?.not && ['yes', 'compliant'].includes(asked[0]?.values.join() ?? '');
    return pastCard(
      timeline,
      { ...when, about, isPlain },
      span ? await lastReportBefore(context, span, end) : null,
      moment,
    );
  });
};

export const historyCommands: Record<string, Command> = {
  history: {
    example: 'history DEVICE',
    does: 'Shows how its protection has changed.',
    needs: 'view',
    run: (turn, request: Request) =>
      withDevice(turn, request, async ({ context, actor, moment }, { id }) =>
        historyCard(await readTimeline(context, actor, id), request.when ?? {}, 0, moment),
      ),
  },
  was: {
    example: 'was DEVICE encrypted on 30 September',
    does: 'Answers from its history.',
    needs: 'view',
    run: wasSo,
  },
  trend: {
    example: 'compliance trend',
    does: 'Shows compliance over time. Try "compliance last month".',
    needs: 'view',
    async run({ context, actor, moment }, request: Request) {
      const { when, query } = request;
      const since = !when ? moment.now - DEFAULT_PERIOD : isPeriod(when, moment.now) ? when.since : undefined;
      const trend = await readTrend(context, actor, query, { since, at: when?.at }, POINTS);
      return trendCard(trend, query, { stated: describeQuery(query, moment) }, moment);
    },
  },
  report: {
    example: 'report',
    does: 'Sends you a page to hand over. Try "report for Contoso last month".',
    needs: 'view',
    run({ context, actor, moment, offerFile }, request: Request) {
      const { when, query } = request;
      return offerFile(() =>
        reportFile(context, actor, query, isPeriod(when, moment.now) ? (when ?? {}) : { at: when?.at }),
      );
    },
  },
  lost: {
    example: 'lost DEVICE',
    does: 'Marks it as lost, and gives a statement for the insurer.',
    ...order('manage', 'device.lost', async ({ context, actor, moment }, device, request: Request) => {
      const { when } = request;
      if (when && when.since > moment.now) return 'That time is in the future.';
      if (device.lost_at !== null && !when) return statementCard(await lossStatement(context, actor, device.id));
      const [day = '', time = ''] =
        when && !isPeriod(when, moment.now) ? wallClock(when.at ?? moment.now, moment.timeZone).split(' ') : [];
      return lossCard(deviceViewOf(device), { day, time: when?.since === when?.at ? time.slice(0, 5) : '' }, moment);
    }),
  },
  found: {
    example: 'found DEVICE',
    does: 'Says that a lost device is back.',
    ...order('manage', 'device.found', async (_, device) =>
      device.lost_at === null ? `${device.hostname} is not marked as lost.` : foundCard(deviceViewOf(device)),
    ),
  },
};
