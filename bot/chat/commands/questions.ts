// The commands that only read.

import { diskUsageAnswer, type UsageQuestion } from '../../../cards/disk-space.js';
import type { Card } from '../../../cards/elements.js';
import { notUnderstoodCard, withRemark } from '../../../cards/message.js';
import { policyCard } from '../../../cards/policy.js';
import { deviceViewOf, searchName } from '../../../services/fleet/devices.js';
import { myDevices } from '../../../services/fleet/find.js';
import type { Device } from '../../../services/fleet/types.js';
import { devicePolicy } from '../../../services/queries/device.js';
import { diskUsage } from '../../../services/queries/disk-space.js';
import { readPage } from '../../../services/queries/pages.js';
import { type Condition, type Query, where } from '../../../services/queries/query.js';
import { findKeys } from '../../../services/vault/find.js';
import { showDevice, showKeys, showNearKeys, showQuery, showSummary } from '../../answers.js';
import type { Answer, Turn } from '../../turn.js';
import { lastListed, recall, remember } from '../memory.js';
import type { Command, Request } from './command.js';
import { withDevice } from './target.js';

/** As many as the buttons that turn a card's pages may carry. */
const MAX_TERMS = 8;
const WHICH_KEY =
  'Which key? Say "key" and the first 8 characters of the key ID on the recovery screen, or the name of the device.';

/** The name as typed also finds the imported keys that have not met their device. Several devices' keys share one card. */
function keyTerms({ words, query }: Request, devices: Device[]): string[] {
  const typed = words.filter((word) =>
    devices.every(({ name, serial }) => name === searchName(word) || serial === word),
  );
  if (query.where.length === 1 && devices.length > 0 && typed.length > 0) return typed.slice(0, MAX_TERMS);
  return devices.length <= MAX_TERMS ? devices.map(({ id }) => id) : [];
}

/** So that "rotate it" means the device whose key was just shown, and never the one before. */
async function rememberHolder(turn: Turn, terms: string[]): Promise<void> {
  const { items } = await findKeys(turn.context, turn.actor, terms, { page: 0, size: MAX_TERMS });
  const [holder, other] = new Set(items.map(({ deviceId }) => deviceId));
  await remember(turn, { deviceId: other === undefined ? (holder ?? undefined) : undefined, command: 'key' });
}

async function answerKey(turn: Turn, request: Request): Promise<Answer> {
  const { keyId, target, mine, it, story, query } = request;
  if (keyId) {
    await rememberHolder(turn, [keyId]);
    const keys = (await showKeys(turn, [keyId])) ?? (await showNearKeys(turn, keyId));
    return (
      keys ??
      'No key matches. A key ID has only the digits 0 to 9 and the letters A to F. The device name or serial number works too.'
    );
  }
  if (mine && !target) {
    const own = (await myDevices(turn.context, turn.actor)).slice(0, MAX_TERMS).map(({ id }) => id);
    await rememberHolder(turn, own);
    return (await showKeys(turn, own)) ?? 'No key is stored for a device that is assigned to you.';
  }
  const named = target?.sure && !request.chosen && (await showKeys(turn, keyTerms(request, target.devices)));
  if (named) {
    const [first, other] = target.devices;
    await remember(turn, other ? { command: 'key', unsettled: request.text } : { deviceId: first?.id, command: 'key' });
    return named;
  }
  const refersBack = (it || (!story && query.where.length === 0)) && (await recall(turn)).deviceId;
  if (!target && !refersBack && query.subject === 'devices' && query.where.some(({ filter }) => filter !== 'role')) {
    // "The Paris laptop" names a device, if there is only one.
    const { items } = await readPage(turn.context, turn.actor, { ...query, subject: 'devices' }, { page: 0, size: 2 });
    const ids = items.length === 1 ? items.map(({ id }) => id) : [];
    await rememberHolder(turn, ids);
    return (await showKeys(turn, ids)) ?? WHICH_KEY;
  }
  if (!target && !refersBack && !request.chosen) return (await showKeys(turn, [])) ?? WHICH_KEY;
  return withDevice(
    turn,
    request,
    async (_, { id, hostname }) => (await showKeys(turn, [id])) ?? `No recovery key is stored for ${hostname}.`,
  );
}

const answerDevice: Command['run'] = (turn, request) => withDevice(turn, request, (_, { id }) => showDevice(turn, id));

/** What "my" means in each kind of list. */
function ownedBy({ actor }: Turn, { subject }: Query): Condition {
  if (subject === 'alerts') return where('assignee', actor.name);
  if (subject === 'jobs') return where('requestedBy', actor.name);
  return subject === 'audit' ? where('person', actor.name) : where('user', ...actor.addresses, actor.id);
}

/** Someone who looks after the fleet and owns none of it says "my servers" for all of them. */
const meansFleet = async ({ context, actor }: Turn, { plural }: Request): Promise<boolean> =>
  plural && actor.roles.length > 0 && (await myDevices(context, actor)).length === 0;

const listing =
  (show: (turn: Turn, query: Query) => Promise<Card>): Command['run'] =>
  async (turn, request) => {
    const { query, mine, those, followUp, plural, command } = request;
    // After a device, "and the alerts?" asks for its alerts.
    const it = request.it || (followUp && query.where.length === 0 && (await recall(turn)).deviceId !== undefined);
    const ofDevices = query.subject === 'devices' || query.subject === 'volumes';
    if (ofDevices && (it || (mine && (!plural || turn.actor.roles.length === 0))))
      return answerDevice(turn, { ...request, command: 'device' });
    if (it)
      return withDevice(turn, request, (_, { name, organization }) =>
        show(turn, { ...query, where: [...query.where, where('device', name), where('place', organization)] }),
      );
    const earlier = those ? await lastListed(turn) : [];
    const pronouns = request.words.filter((word) => /^(them|those|these)$/.test(word));
    if (!earlier && pronouns.length > 0) return notUnderstoodCard(pronouns, false);
    const kept = (earlier ?? []).filter(({ filter }) => !query.where.some((one) => one.filter === filter));
    const isFleet = mine && ofDevices && (await meansFleet(turn, request));
    const own = mine && !isFleet ? [ownedBy(turn, query)] : [];
    const asked = { ...query, where: [...kept, ...query.where, ...own] };
    const answer = await show(turn, asked);
    await remember(turn, { command, query: asked });
    return isFleet ? withRemark(answer, 'No device is assigned to you, so this covers all that you may see.') : answer;
  };

const answerUsage =
  (question: UsageQuestion): Command['run'] =>
  (turn, request) =>
    withDevice(turn, request, async (_, { id }) => {
      const drive = request.query.where.find(({ filter, not }) => filter === 'drive' && !not)?.values[0];
      return diskUsageAnswer(await diskUsage(turn.context, turn.actor, id, drive?.toString()), question, turn.moment);
    });

const list = listing((turn, query) => showQuery(turn, query));

export const questions: Record<string, Command> = {
  device: {
    example: 'FIN-LT-042',
    does: "Shows a device's alerts, space and encryption. Part of its name, its serial number, asset tag or user works too.",
    needs: 'view',
    run: answerDevice,
  },
  'my devices': {
    says: 'my device(s)|laptop|computer|pc',
    example: 'my laptop',
    does: 'Shows your own devices.',
    needs: 'view',
    forOwners: true,
    run: (turn, request) => answerDevice(turn, { ...request, mine: true, opening: [] }),
  },
  key: {
    example: 'key 3F9A21C4',
    does: 'Finds a recovery key by its ID, device or user. "my key" finds your own.',
    needs: 'view',
    forOwners: true,
    run: answerKey,
  },
  compliance: {
    example: 'compliance',
    does: 'Sums up BitLocker. Try "compliance by location".',
    needs: 'view',
    run: listing((turn, query) => (query.groupBy || query.top ? showQuery(turn, query) : showSummary(turn, query))),
  },
  devices: {
    example: 'unencrypted laptops in Berlin',
    does: 'Lists devices by state, place, model and more.',
    needs: 'view',
    run: list,
  },
  volumes: {
    example: 'low disk space',
    does: 'Lists drives. Try "forecast" or "top 5 fullest drives".',
    needs: 'view',
    run: list,
  },
  'why filling': {
    example: 'why is SQL01 filling',
    does: 'Names the folders and files that are growing.',
    needs: 'view',
    run: answerUsage('why'),
  },
  'biggest folders': {
    example: 'biggest folders on SQL01',
    does: 'Shows what takes the most space.',
    needs: 'view',
    run: answerUsage('biggest'),
  },
  alerts: { example: 'alerts', does: 'Lists the open alerts. Try "critical space alerts".', needs: 'view', run: list },
  jobs: { example: 'jobs', does: 'Lists fixes. Try "failed jobs this week".', needs: 'view', run: list },
  audit: {
    example: 'audit',
    does: 'Shows who did what. Try "who revealed keys last week".',
    needs: 'audit',
    run: list,
  },
  policy: {
    example: 'policy DEVICE',
    does: 'Explains the policy that applies to it.',
    needs: 'view',
    run: (turn, request) =>
      withDevice(turn, request, async (_, device) =>
        policyCard(deviceViewOf(device), await devicePolicy(turn.context, turn.actor, device.id), turn.moment),
      ),
  },
};
