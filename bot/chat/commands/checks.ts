import { checkCountsCard } from '../../../cards/checks.js';
import { filterLine } from '../../../cards/lists.js';
import { readCheckCounts } from '../../../services/queries/checks.js';
import { describeQuery } from '../../../services/queries/query.js';
import { showDevice } from '../../answers.js';
import type { Answer, Turn } from '../../turn.js';
import { notUnderstood } from '../not-understood.js';
import { understanding } from '../understand.js';
import type { Command, Request } from './command.js';
import { withDevice } from './target.js';

const ONLY_NOW =
  'I did not understand that. "checks" counts the latest results, and can be narrowed like a list of devices, as in "checks on servers in Berlin".';

/** What follows the word "checks" says which devices to count, so it is read as a question about devices. */
async function answerChecks(turn: Turn, request: Request): Promise<Answer> {
  const about = { ...request, ...(await understanding({})(turn, `devices ${request.rest}`)) };
  const { command, query, it, mine, those, unused, typos } = about;
  if (unused.length > 0) return notUnderstood(turn, about);
  request.typos = [...request.typos, ...typos];
  if (command === 'device') return withDevice(turn, about, (_, { id }) => showDevice(turn, id));
  if (command !== 'devices' || it || mine || those || query.groupBy || query.top || query.order) return ONLY_NOW;
  const counts = await readCheckCounts(turn.context, turn.actor, query.where);
  return checkCountsCard(counts, query.where, filterLine({ stated: describeQuery(query, turn.moment) }));
}

export const checkCommands: Record<string, Command> = {
  checks: {
    says: 'show|list? me? the|all|our? site|failing|failed? checks, check results, which|what checks are? failing|fail|failed',
    takes: 'text',
    example: 'checks',
    does: 'Counts the devices that fail each site check. Try "devices failing smb1".',
    needs: 'view',
    run: answerChecks,
  },
};
