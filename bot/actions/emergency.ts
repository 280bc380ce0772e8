// For the day on which many devices are locked out, or many keys have leaked.
import { z } from 'zod';
import { rotationCard, rotationProgressCard } from '../../cards/rotation.js';
import { timeOf } from '../../cards/words.js';
import type { LimitRequest } from '../../services/approvals/types.js';
import { previewRotation, rotationProgress, startRotation } from '../../services/jobs/bulk-rotation.js';
import { rolloutState } from '../../services/jobs/rollout.js';
import { plural } from '../../services/model/text.js';
import { deviceSelection, keptList } from '../../services/queries/fixable.js';
import type { RaisedLimit } from '../../services/store/meta.js';
import { raiseLimit } from '../../services/vault/reveal-limit.js';
import type { Answer, Turn } from '../turn.js';
import { action, id } from './action.js';
import { AWAITING, isAwaiting } from './awaiting.js';
import { issuePass, spendPass } from './pass.js';

const PURPOSE = 'key.rotate-bulk';

export const describeRaised = ({ moment }: Turn, raised: RaisedLimit[]): string =>
  raised
    .map(({ name, perHour, until }) => `${name} may reveal ${perHour} keys an hour until ${timeOf(until, moment)}.`)
    .join(' ');

export async function askToRaise(turn: Turn, request: LimitRequest): Promise<Answer> {
  const result = await raiseLimit(turn.context, turn.actor, request);
  return isAwaiting(result)
    ? 'A second person must approve this: a custodian or an admin of all organizations. Then press "Raise the limit" on the request.'
    : describeRaised(turn, result);
}

export async function offerRotation(turn: Turn, listId: string): Promise<Answer> {
  const { context, actor } = turn;
  const preview = await previewRotation(
    context,
    actor,
    deviceSelection(context, await keptList(context, listId), listId),
  );
  const pending = (await rotationProgress(context, actor)).reduce((sum, { waiting }) => sum + waiting, 0);
  return rotationCard(preview, listId, await issuePass(turn, [PURPOSE, listId]), pending);
}

export const showRotations = async ({ context, actor, moment }: Turn): Promise<Answer> =>
  rotationProgressCard(await rotationProgress(context, actor), (await rolloutState(context)).halted, moment);

export const emergencyActions = {
  'limit.raise': action({ people: z.array(id).max(50), perHour: z.int(), hours: z.int() }, askToRaise),
  'rotation.open': action({ id }, (turn, data) => offerRotation(turn, data.id)),
  'rotation.progress': action({}, showRotations),
  'rotation.start': action({ id, pass: id }, async (turn, data) => {
    const { context, actor } = turn;
    await spendPass(turn, [PURPOSE, data.id], data.pass);
    const result = await startRotation(
      context,
      actor,
      deviceSelection(context, await keptList(context, data.id), data.id),
    );
    return isAwaiting(result)
      ? AWAITING
      : `The rotation of ${plural(result.keys, 'key')} has begun. Say "rotation progress" to follow it.`;
  }),
};
