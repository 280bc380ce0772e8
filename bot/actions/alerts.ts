import { z } from 'zod';
import { SNOOZES } from '../../cards/alert.js';
import { handOverDialog } from '../../cards/hand-over.js';
import { authorize } from '../../services/access/authorize.js';
import { alertById } from '../../services/alerts/alerts.js';
import {
  acknowledge,
  acknowledgeGroup,
  addNote,
  handOver,
  snooze,
  take,
  unsnooze,
} from '../../services/alerts/respond.js';
import { decideApproval } from '../../services/approvals/approvals.js';
import { deviceById } from '../../services/fleet/devices.js';
import { plural } from '../../services/model/text.js';
import { action, dialogAction, id, typedText } from './action.js';

export const alertActions = {
  'alert.acknowledge': action({ id }, async ({ context, actor }, data) => {
    await acknowledge(context, actor, data.id);
    return 'Acknowledged, until it clears or gets worse.';
  }),

  'alert.snooze': action({ id, hours: z.literal([4, 24, 168]) }, async ({ context, actor }, data) => {
    await snooze(context, actor, data.id, data.hours);
    return `Snoozed for ${SNOOZES[data.hours]}.`;
  }),

  'alert.unsnooze': action({ id }, async ({ context, actor }, data) => {
    await unsnooze(context, actor, data.id);
    return 'The snooze is over.';
  }),

  'alert.take': action({ id }, async ({ context, actor }, data) => {
    await take(context, actor, data.id);
    return 'The alert is yours, and is acknowledged.';
  }),

  'alert.open': dialogAction({ id }, async ({ context, actor }, data) => {
    const { device_id, summary } = await alertById(context, data.id);
    const device = await deviceById(context, device_id);
    await authorize(context, actor, 'fix', { action: 'alert.note', device });
    return handOverDialog(data.id, device.hostname, summary);
  }),

  'alert.update': dialogAction({ id, to: typedText, note: typedText }, async ({ context, actor }, { id, to, note }) => {
    if (to) await handOver(context, actor, id, to);
    if (note || !to) await addNote(context, actor, id, note);
    return to ? `Handed to ${to}.` : 'Your note is on the card.';
  }),

  'group.acknowledge': action(
    { id },
    async ({ context, actor }, data) =>
      `Acknowledged ${plural(await acknowledgeGroup(context, actor, data.id), 'alert')}.`,
  ),

  'approval.decide': action({ id, decision: z.enum(['approved', 'denied']) }, async ({ context, actor }, data) => {
    await decideApproval(context, actor, data.id, data.decision);
    return data.decision === 'approved' ? 'Approved.' : 'The request is turned down.';
  }),
};
