// Orders for the day on which many devices are locked out, or many keys have leaked.

import { authorize, authorizeGlobal } from '../../../services/access/authorize.js';
import type { LimitRequest } from '../../../services/approvals/types.js';
import { cancelRotation } from '../../../services/jobs/bulk-rotation.js';
import { Failure } from '../../../services/model/errors.js';
import { keepList } from '../../../services/queries/fixable.js';
import { limitOf, raisedLimits, resetLimits } from '../../../services/vault/reveal-limit.js';
import { askToRaise, describeRaised, offerRotation, showRotations } from '../../actions/emergency.js';
import type { Turn } from '../../turn.js';
import { recall } from '../memory.js';
import type { Command } from './command.js';
import { onCallCommands } from './on-call.js';

const RAISE = 'raise reveal limit to 200 for @colleague for 8 hours';
const NAMING = 'Name each person by their address, as "me", or with a mention in a channel that they are in.';
const LIMIT = 'the? hourly? reveal|reveals|key? limit(s)';
const JOINING_WORDS = /^(to|for|of|and|,|&|keys|reveals|an|a|per|each|hour|the|next)?$/;

function parseRaise({ actor }: Turn, rest: string): LimitRequest {
  const [span = '', length, unit = ''] =
    /\b(?:for|during) (?:the next )?(\d+) ?(hours?|hrs?|h|days?)\b/.exec(rest) ?? [];
  const words = rest
    .replace(span, ' ')
    .split(' ')
    .filter((word) => !JOINING_WORDS.test(word));
  const [perHour, ...otherNumbers] = words.filter((word) => /^\d+$/.test(word));
  const named = words.filter((word) => word === 'me' || word.includes('@'));
  const unknown = [...otherNumbers, ...words.filter((word) => !named.includes(word) && !/^\d+$/.test(word))];
  const missing = [!perHour && 'a number', named.length === 0 && 'the people', !length && 'a time'].flatMap(
    (part) => part || [],
  );
  if (unknown.length > 0 || missing.length > 0) {
    const lead =
      unknown.length > 0
        ? `I did not understand "${unknown.join(' ')}".`
        : `I need ${new Intl.ListFormat('en-GB').format(missing)}.`;
    throw new Failure('invalid', `${lead} Say it like "${RAISE}". ${NAMING}`);
  }
  const people = named.map((word) => (word === 'me' ? actor.id : word));
  return { people, perHour: Number(perHour), hours: Number(length) * (unit.startsWith('d') ? 24 : 1) };
}

export const emergencyCommands: Record<string, Command> = {
  'reveal limit': {
    says: `show? ${LIMIT}, what is ${LIMIT}, what? is? my reveal? limit`,
    example: 'reveal limit',
    does: 'Shows how many keys you may reveal in an hour.',
    needs: 'reveal',
    async run(turn) {
      const { context, actor } = turn;
      await authorize(context, actor, 'reveal', { action: 'key.read-limit' });
      const own = (await raisedLimits(context)).filter(({ id }) => id === actor.id);
      return describeRaised(turn, own) || `You may reveal ${(await limitOf(context, actor)).perHour} keys an hour.`;
    },
  },
  'raise limit': {
    says: `raise|increase|lift ${LIMIT}`,
    takes: 'text',
    example: RAISE,
    does: 'Lets custodians reveal more keys for a while, once a second person has approved.',
    needs: 'manage',
    async run(turn, { rest }) {
      await authorizeGlobal(turn.context, turn.actor, { action: 'key.raise-limit' });
      return askToRaise(turn, parseRaise(turn, rest));
    },
  },
  'reset limit': {
    says: `reset|restore|lower ${LIMIT}`,
    example: 'reset reveal limit',
    does: 'Ends every raised limit.',
    needs: 'manage',
    async run({ context, actor }) {
      const ended = await resetLimits(context, actor);
      return `Everyone may reveal ${context.config.access.revealsPerHour} keys an hour${ended > 0 ? ' again' : ''}.`;
    },
  },
  'rotate keys': {
    says: 'rotate|renew|replace|change all? the? bitlocker? recovery? keys|passwords, rotate|renew|replace|change every bitlocker? recovery? key|password',
    example: 'rotate all keys in Berlin',
    does: 'Replaces the recovery keys of many devices, a few at a time.',
    takes: 'device',
    needs: 'fix',
    async run(turn, request) {
      const { target, it, mine, those, period, opening, words } = request;
      const query = those && request.query.where.length === 0 ? (await recall(turn)).query : request.query;
      const saysAll = [...opening, ...words].some((word) => word === 'all' || word === 'every');
      if (!query || target || it || mine || period || (query.where.length === 0 && !saysAll))
        return (onCallCommands.rotate as Command).run(turn, request);
      await authorize(turn.context, turn.actor, 'fix', { action: 'key.rotate-bulk' });
      return offerRotation(turn, await keepList(turn.context, query));
    },
  },
  'rotation progress': {
    says: 'show? the? bulk|key? rotation progress|status, how is the? key? rotation going',
    example: 'rotation progress',
    does: 'Shows how far that has come.',
    needs: 'view',
    run: showRotations,
  },
  'cancel rotation': {
    says: 'cancel|stop the? bulk|key? rotation',
    example: 'cancel rotation',
    does: 'Rotates no more keys than those that already have a job.',
    needs: 'fix',
    run: ({ context, actor }) => cancelRotation(context, actor),
  },
};
