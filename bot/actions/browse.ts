import { z } from 'zod';
import { groupCard } from '../../cards/group.js';
import { verdicts } from '../../services/model/protocol.js';
import { readGroup } from '../../services/queries/alerts.js';
import type { Subject } from '../../services/queries/filter-kinds.js';
import { periodText } from '../../services/queries/periods.js';
import { type Condition, type Query, querySchema } from '../../services/queries/query.js';
import { showDevice, showQuery, showSummary } from '../answers.js';
import { chat } from '../chat/commands.js';
import { remember } from '../chat/memory.js';
import { action, id, plainText } from './action.js';

const page = z.int().min(0).max(1_000_000).default(0);
const word = plainText.optional();
const time = z.int().min(0).max(8e15).optional();
const among = { page, place: word, role: z.enum(['workstation', 'server']).optional() };

/** The four verbs that came before `list.show` carry one value for each filter, and cards with them are still posted. */
const queryOf = (subject: Subject, values: Record<string, string | number | undefined>): Query => ({
  subject,
  where: Object.entries(values).flatMap(([filter, value]) =>
    value === undefined || value === '' ? [] : ({ filter, values: [value] } as Condition),
  ),
});

export const browseActions = {
  'device.show': action({ id }, async (turn, data) => {
    const card = await showDevice(turn, data.id);
    await remember(turn, { deviceId: data.id });
    return card;
  }),

  'group.page': action({ id, page }, async ({ context, actor }, data) =>
    groupCard(await readGroup(context, actor, data.id, data.page)),
  ),

  /** It does what typing the text would, for whoever presses. */
  'chat.ask': action({ text: z.string().max(400), id: id.optional() }, (turn, data) => chat(turn, data.text, data.id)),

  'list.show': action({ query: querySchema, page, summary: z.boolean().optional() }, (turn, data) =>
    data.summary && !data.query.groupBy ? showSummary(turn, data.query) : showQuery(turn, data.query, data.page),
  ),

  'list.devices': action({ ...among, verdict: z.enum(verdicts).optional(), cause: word }, (turn, { page, ...filter }) =>
    showQuery(turn, queryOf('devices', filter), page),
  ),

  'list.filling': action({ ...among, days: z.number().min(0).max(3650) }, (turn, { page, days, ...filter }) =>
    showQuery(turn, queryOf('volumes', { ...filter, fullWithinDays: Math.ceil(days) }), page),
  ),

  'list.alerts': action(
    { page, place: word, kind: z.enum(['space', 'bitlocker', 'silent']).optional() },
    (turn, { page, ...filter }) => showQuery(turn, queryOf('alerts', filter), page),
  ),

  'list.audit': action(
    { page, device: word, person: word, action: word, since: time, until: time },
    (turn, { page, since, until, ...filter }) => {
      const period = (since ?? until) === undefined ? undefined : periodText({ since, until });
      return showQuery(turn, queryOf('audit', { ...filter, period }), page);
    },
  ),
};
