import { z } from 'zod';
import { groupCard } from '../../cards/group.js';
import { verdicts } from '../../services/model/protocol.js';
import { readGroup } from '../../services/queries/alerts.js';
import { showAlerts, showAudit, showDevice, showDevices, showFilling } from '../answers.js';
import { action, id, plainText } from './action.js';

const page = z.int().min(0).max(1_000_000).default(0);
const word = plainText.optional();
const time = z.int().min(0).max(8e15).optional();
const among = { page, place: word, role: z.enum(['workstation', 'server']).optional() };

export const browseActions = {
  'device.show': action({ id }, (turn, data) => showDevice(turn, data.id)),

  'group.page': action({ id, page }, async ({ context, actor }, data) =>
    groupCard(await readGroup(context, actor, data.id, data.page)),
  ),

  'list.devices': action({ ...among, verdict: z.enum(verdicts).optional(), cause: word }, (turn, { page, ...filter }) =>
    showDevices(turn, filter, page),
  ),

  'list.filling': action({ ...among, days: z.number().min(0).max(3650) }, (turn, { page, ...filter }) =>
    showFilling(turn, filter, page),
  ),

  'list.alerts': action(
    { page, place: word, kind: z.enum(['space', 'bitlocker', 'silent']).optional() },
    (turn, { page, ...filter }) => showAlerts(turn, filter, page),
  ),

  'list.audit': action(
    { page, device: word, person: word, action: word, since: time, until: time },
    (turn, { page, ...filter }) => showAudit(turn, filter, page),
  ),
};
