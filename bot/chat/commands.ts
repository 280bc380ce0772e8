import { helpCard } from '../../cards/help.js';
import { statusCard } from '../../cards/status.js';
import { summaryCard } from '../../cards/summary.js';
import { whoamiCard } from '../../cards/whoami.js';
import { authorize } from '../../services/access/authorize.js';
import { assignOwner, retireDevice, revokeDevice } from '../../services/admin/devices.js';
import { findOneDevice } from '../../services/fleet/find.js';
import type { Device } from '../../services/fleet/types.js';
import { readStatus } from '../../services/health/status.js';
import { setRolloutHalted } from '../../services/jobs/rollout.js';
import { Failure } from '../../services/model/errors.js';
import { redact } from '../../services/model/text.js';
import { subscribe, unsubscribe } from '../../services/outbox/subscriptions.js';
import { complianceSummary, SUMMARY_DAYS } from '../../services/queries/summary.js';
import { describeSubscription } from '../../services/settings/area.js';
import { showAlerts, showAudit, showDevices, showFilling } from '../answers.js';
import type { Answer, Turn } from '../turn.js';
import { parseAuditFilter, parseSubscription } from './arguments.js';
import type { Command } from './command.js';
import { intuneCommands } from './intune-commands.js';
import { lookUpDevice, lookUpFleet, lookUpKey, lookUpMine } from './look-up.js';
import { toSentence } from './sentence.js';
import { type CommandName, understand } from './understand.js';

async function targetOf({ context, actor }: Turn, action: string, name: string): Promise<Device> {
  await authorize(context, actor, 'manage', { action });
  return findOneDevice(context, actor, name);
}

/** In the order that `help` shows them. */
export const commands: Record<CommandName, Command> = {
  device: {
    example: 'device FIN-LT-042',
    does: 'Space, encryption and fixes. A bare name, serial number or address works too.',
    run: lookUpDevice,
  },
  key: {
    example: 'key 3F9A21C4',
    does: 'Finds a recovery key by its ID, device, serial number or user.',
    run: lookUpKey,
  },
  compliance: {
    example: 'compliance',
    does: 'The BitLocker summary.',
    run: (turn, request) =>
      lookUpFleet(turn, request, async (filter) =>
        summaryCard(await complianceSummary(turn.context, turn.actor, filter), filter, turn.moment),
      ),
  },
  devices: {
    example: 'who is not compliant in Berlin',
    does: 'Lists devices by state and place.',
    run: (turn, request) => lookUpFleet(turn, request, (filter) => showDevices(turn, filter)),
  },
  forecast: {
    example: 'forecast',
    does: 'What will fill up. Try "which servers will fill up this week".',
    run: (turn, request) =>
      lookUpFleet(turn, request, (filter) =>
        showFilling(turn, { ...filter, days: Math.min(request.days ?? SUMMARY_DAYS, 3650) }),
      ),
  },
  alerts: {
    example: 'alerts',
    does: 'What is open now.',
    run: (turn, request) => lookUpFleet(turn, request, ({ place }) => showAlerts(turn, { place })),
  },
  'my devices': { example: 'my laptop', does: 'Your own devices.', run: lookUpMine },
  audit: {
    example: 'audit',
    does: 'Who did what. Narrow it with device, by, action, since and until.',
    run: async (turn, { rest }) => showAudit(turn, parseAuditFilter(rest, turn.moment)),
  },
  whoami: { example: 'whoami', does: 'Explains your rights.', run: async ({ actor }) => whoamiCard(actor) },
  help: { example: 'help', does: 'This card.', run: async () => helpCard(Object.values(commands)) },
  subscribe: {
    example: 'subscribe',
    does: 'Sends alerts to this channel. Narrow it with organization, location, kind and critical.',
    forAdmins: true,
    async run({ context, actor, conversationName }, { rest }) {
      const subscription = await subscribe(context, actor, conversationName, parseSubscription(rest));
      return `This channel is now subscribed to: ${describeSubscription(subscription)}.`;
    },
  },
  unsubscribe: {
    example: 'unsubscribe',
    does: 'Stops them.',
    forAdmins: true,
    run: ({ context, actor }) => unsubscribe(context, actor).then(() => 'This channel gets no more alerts.'),
  },
  status: {
    example: 'status',
    does: 'Delivery health.',
    forAdmins: true,
    run: async ({ context, actor }) => statusCard(await readStatus(context, actor)),
  },
  rollout: {
    example: 'rollout resume',
    does: 'Or "rollout halt": automatic and bulk fixes.',
    forAdmins: true,
    async run({ context, actor }, { rest }) {
      await setRolloutHalted(context, actor, rest !== 'resume');
      return rest === 'resume'
        ? 'Queued fixes will start again.'
        : 'No more queued fixes will start. Those that are running go on.';
    },
  },
  assign: {
    example: 'assign DEVICE to ADDRESS',
    does: 'Sets its owner, or with "to nobody" removes it.',
    forAdmins: true,
    async run(turn, { rest }) {
      const [, name, owner] = /^(.+) to (\S+)$/.exec(rest) ?? [];
      if (!name || !owner) throw new Failure('invalid', 'Say it like "assign FIN-LT-042 to owner@example.com".');
      const device = await targetOf(turn, 'device.assign', name);
      await assignOwner(turn.context, turn.actor, device.id, owner === 'nobody' ? null : owner);
      return `${device.hostname} now belongs to ${owner}.`;
    },
  },
  retire: {
    example: 'retire DEVICE',
    does: 'Takes it out of counts and alerts. Its keys stay.',
    forAdmins: true,
    async run(turn, { rest }) {
      const device = await targetOf(turn, 'device.retire', rest);
      await retireDevice(turn.context, turn.actor, device.id);
      return `${device.hostname} is retired. Its keys are kept.`;
    },
  },
  revoke: {
    example: 'revoke DEVICE',
    does: 'Keeps its machine from reporting or enrolling, until you readmit it from its card.',
    forAdmins: true,
    async run(turn, { rest }) {
      const device = await targetOf(turn, 'device.revoke', rest);
      await revokeDevice(turn.context, turn.actor, device.id);
      return `${device.hostname} is revoked, and can neither report nor enroll. Its keys are kept.`;
    },
  },
  ...intuneCommands,
};

export async function chat(turn: Turn, text: string): Promise<Answer> {
  const sentence = toSentence(text);
  if (redact(sentence) !== sentence)
    return 'That looks like a recovery password. Teams keeps messages: delete yours, and rotate that key.';
  const request = understand(sentence);
  return commands[request.command].run(turn, request);
}
