// Orders that only an admin may give.

import { exemptionCard } from '../../../cards/exemption.js';
import { statusCard } from '../../../cards/status.js';
import { sendTestAlert } from '../../../services/admin/channels.js';
import { readStatus } from '../../../services/health/status.js';
import { setRolloutHalted } from '../../../services/jobs/rollout.js';
import { Failure } from '../../../services/model/errors.js';
import { wallClock } from '../../../services/model/time.js';
import { unsubscribe } from '../../../services/outbox/subscriptions.js';
import { parsePeriod } from '../../../services/queries/periods.js';
import { subscribeHere } from '../../actions/channels.js';
import { askToConfirm } from '../../actions/manage.js';
import type { Command } from './command.js';
import { parseSubscription } from './subscription.js';
import { order } from './target.js';

export const adminCommands: Record<string, Command> = {
  subscribe: {
    says: 'subscribe this? channel?, send|post alerts here',
    takes: 'text',
    example: 'subscribe',
    does: 'Sends alerts to this channel. Narrow it with organization, location, kind and critical.',
    needs: 'manage',
    run: (turn, { rest }) => subscribeHere(turn, parseSubscription(rest)),
  },
  unsubscribe: {
    says: 'unsubscribe this? channel?, stop posting|sending alerts? here',
    example: 'unsubscribe',
    does: 'Stops sending alerts to this channel.',
    needs: 'manage',
    run: ({ context, actor }) => unsubscribe(context, actor).then(() => 'This channel gets no more alerts.'),
  },
  'test alert': {
    says: 'send|post? a? test|sample alert|card here?',
    example: 'test alert',
    does: 'Posts a sample alert here, to try charts, buttons and dialogs.',
    needs: 'manage',
    run: ({ context, actor }) =>
      sendTestAlert(context, actor).then(
        () => 'A sample alert is on its way. If it does not arrive within a minute, say "status".',
      ),
  },
  status: {
    says: 'bot|delivery|show? status|health, rollout status?',
    example: 'status',
    does: 'Shows whether messages are being delivered.',
    needs: 'manage',
    run: async ({ context, actor }) => statusCard(await readStatus(context, actor)),
  },
  rollout: {
    says: 'rollout resume|halt|pause|stop, resume|halt|pause|stop the? rollout',
    example: 'rollout halt',
    does: 'Stops automatic and bulk fixes from starting, until "rollout resume".',
    needs: 'manage',
    async run({ context, actor }, { opening }) {
      const resumes = opening.includes('resume');
      await setRolloutHalted(context, actor, !resumes);
      return resumes
        ? 'Queued fixes will start again.'
        : 'No more queued fixes will start. Those that are running go on.';
    },
  },
  assign: {
    says: 'assign',
    tail: /^(.*?) ?\bto (\S+)$/,
    example: 'assign DEVICE to ADDRESS',
    does: 'Sets its owner. "to nobody" removes the owner.',
    ...order('manage', 'device.assign', (turn, device, { rest }) => {
      if (!rest) throw new Failure('invalid', 'Say it like "assign FIN-LT-042 to owner@example.com".');
      return askToConfirm(turn, device, { change: 'assign', owner: rest === 'nobody' ? null : rest });
    }),
  },
  retire: {
    says: 'retire|decommission',
    example: 'retire DEVICE',
    does: 'Takes it out of counts and alerts. Its keys stay.',
    ...order('manage', 'device.retire', (turn, device) => askToConfirm(turn, device, { change: 'retire' })),
  },
  revoke: {
    says: 'revoke the? token?',
    example: 'revoke DEVICE',
    does: 'Keeps its machine from reporting or enrolling until it is readmitted. Its keys stay.',
    ...order('manage', 'device.revoke', (turn, device) => askToConfirm(turn, device, { change: 'revoke' })),
  },
  exempt: {
    says: 'exempt, add|create|make an? exemption|exception',
    isAlsoWord: true,
    tail: /^(.+?) (?:because|reason) (.+)$/,
    example: 'exempt DEVICE',
    does: 'Exempts it from the BitLocker policy, with a reason and an end.',
    ...order('manage', 'device.exempt', async ({ moment }, device, { period, text }) => {
      const until = period && parsePeriod(period, moment, 'future')?.until;
      return exemptionCard(device, {
        reason: /\s(?:because|reason):? (.+)$/i.exec(text)?.[1] ?? '',
        until: until ? wallClock(until - 1, moment.timeZone).slice(0, 10) : '',
      });
    }),
  },
  unexempt: {
    says: 'unexempt, end|remove the? exemption',
    example: 'end exemption DEVICE',
    does: 'Has the policy apply to it again.',
    ...order('manage', 'device.unexempt', (turn, device) => askToConfirm(turn, device, { change: 'unexempt' })),
  },
};
