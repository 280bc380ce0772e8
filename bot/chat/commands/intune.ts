// These answer at once. The schedule does the work, and posts its outcome.

import { noticeCard } from '../../../cards/message.js';
import { timeOf } from '../../../cards/words.js';
import {
  autopilotStatus,
  describeTally,
  failureLines,
  requestImport,
  retryHashes,
} from '../../../services/intune/autopilot.js';
import { requestSync, syncStatus } from '../../../services/intune/sync.js';
import { describeSync, statusLines, syncedTenants } from '../../../services/intune/sync-status.js';
import { Failure } from '../../../services/model/errors.js';
import { plural } from '../../../services/model/text.js';
import type { Answer, Turn } from '../../turn.js';
import type { Command } from './command.js';

const underWay = (since: number | null, { moment }: Turn): string[] =>
  since === null ? [] : [`One has been under way since ${timeOf(since, moment)}.`];

const promise = (what: string, outcome: 'started' | 'joined'): string =>
  `The ${what} ${outcome === 'started' ? 'has started' : 'is already under way'}. Its outcome will be posted here.`;

async function showSync(turn: Turn): Promise<Answer> {
  const { underWaySince, last, tenants } = await syncStatus(turn.context, turn.actor);
  const lines = tenants.some(({ tenant }) => tenant.id)
    ? statusLines(tenants, turn.context.clock(), (at) => timeOf(at, turn.moment))
    : [...(last?.problems ?? []), ...underWay(underWaySince, turn)];
  return noticeCard({
    title: 'Intune sync',
    text: last ? `${timeOf(last.at, turn.moment)}: ${describeSync(last)}` : 'No sync has finished yet.',
    lines,
  });
}

async function showAutopilot(turn: Turn): Promise<Answer> {
  const status = await autopilotStatus(turn.context, turn.actor);
  const stopped = status.problem ? [`The last import stopped early. ${status.problem}`] : [];
  return noticeCard({
    title: 'Autopilot import',
    text: describeTally(status),
    lines: [...underWay(status.underWaySince, turn), ...stopped, ...failureLines(status)],
  });
}

export const intuneCommands: Record<'sync' | 'autopilot', Command> = {
  sync: {
    says: 'intune? sync intune? now?',
    takes: 'text',
    example: 'sync',
    does: 'Reads Intune and Entra now. "sync status" shows how the last one went.',
    needs: 'manage',
    async run(turn, { rest }) {
      if (rest === 'status') return showSync(turn);
      const named = syncedTenants(turn.context.config).find(({ organization }) => organization === rest.toLowerCase());
      if (rest && !named) {
        const choices = 'Say "sync" or "sync status", or "sync" and an organization that has a tenant.';
        throw new Failure('invalid', `I did not understand "${rest}". ${choices}`);
      }
      return promise('Intune sync', await requestSync(turn.context, turn.actor, named?.organization));
    },
  },
  autopilot: {
    says: 'autopilot',
    takes: 'text',
    example: 'autopilot import',
    does: 'Imports the waiting hardware hashes. Also "autopilot status" and "autopilot retry".',
    needs: 'manage',
    async run(turn, { rest }) {
      const { context, actor } = turn;
      const [verb, ...serials] = rest.split(' ');
      if (rest === '' || rest === 'status') return showAutopilot(turn);
      if (verb === 'retry')
        return `Queued ${plural(await retryHashes(context, actor, serials), 'device')} for the next import.`;
      if (!/^import( now)?$/.test(rest))
        throw new Failure('invalid', 'Say "autopilot import", "autopilot status" or "autopilot retry".');
      const outcome = await requestImport(context, actor);
      return outcome === 'idle' ? 'No hardware hashes are waiting.' : promise('Autopilot import', outcome);
    },
  },
};
