import { z } from 'zod';
import { bulkDialog, cleanUpDialog, jobDialog } from '../../cards/confirm.js';
import { describeGoal, isRoutine } from '../../services/bitlocker/describe.js';
import { type BulkSelection, groupSelection, previewBulk, startBulk } from '../../services/jobs/bulk.js';
import { previewCleanUp, previewJob } from '../../services/jobs/preview.js';
import { cancelJob, startJob } from '../../services/jobs/request.js';
import { Failure } from '../../services/model/errors.js';
import { intents } from '../../services/model/intent.js';
import { type CleanUpTarget, cleanUpTargets, type Goal } from '../../services/model/step.js';
import { plural } from '../../services/model/text.js';
import { listSelection } from '../../services/queries/fixable.js';
import type { Answer, Turn } from '../turn.js';
import { action, dialogAction, id } from './action.js';
import { AWAITING, isAwaiting } from './awaiting.js';
import { issuePass, spendPass } from './pass.js';

const toggle = z.union([z.boolean(), z.stringbool()]).optional();
const toggles = Object.fromEntries(cleanUpTargets.map((target) => [target, toggle])) as Record<
  CleanUpTarget,
  typeof toggle
>;

async function start({ context, actor }: Turn, deviceId: string, goal: Goal): Promise<Answer> {
  const result = await startJob(context, actor, deviceId, goal);
  return isAwaiting(result)
    ? AWAITING
    : `Started: ${describeGoal(goal)}. The card in the conversation follows it to its end.`;
}

const selectionOf = async ({ context }: Turn, id: string): Promise<BulkSelection> =>
  (await listSelection(context, id)) ?? groupSelection(context, id);

export const jobActions = {
  'job.open': dialogAction({ id, intent: z.enum(intents) }, async (turn, data) => {
    const preview = await previewJob(turn.context, turn.actor, data.id, data.intent);
    return jobDialog(preview, await issuePass(turn, ['job.start', data.id], preview.goal));
  }),

  'job.start': dialogAction({ id, pass: id }, async (turn, data) =>
    start(turn, data.id, await spendPass<Goal>(turn, ['job.start', data.id], data.pass)),
  ),

  'job.cancel': action({ id }, async ({ context, actor }, data) => {
    await cancelJob(context, actor, data.id);
    return 'The job is cancelled. A step that had begun runs to its end.';
  }),

  'cleanup.open': dialogAction({ id, volumeId: id }, async (turn, data) => {
    const preview = await previewCleanUp(turn.context, turn.actor, data.id, data.volumeId);
    const offered = preview.measured?.targets.map(({ target }) => target) ?? [];
    return cleanUpDialog(preview, await issuePass(turn, ['job.start', data.id, data.volumeId], offered), turn.moment);
  }),

  'cleanup.start': dialogAction({ id, volumeId: id, pass: id, ...toggles }, async (turn, data) => {
    const offered = await spendPass<CleanUpTarget[]>(turn, ['job.start', data.id, data.volumeId], data.pass);
    const targets = cleanUpTargets.filter((target) => offered.includes(target) && (data[target] ?? isRoutine(target)));
    if (targets.length === 0) throw new Failure('invalid', 'Nothing was ticked, so nothing was started.');
    return start(turn, data.id, { kind: 'clean-up', volumeId: data.volumeId, targets });
  }),

  'bulk.open': dialogAction({ id }, async (turn, data) => {
    const preview = await previewBulk(turn.context, turn.actor, await selectionOf(turn, data.id));
    return bulkDialog(preview, data.id, await issuePass(turn, ['job.bulk', data.id], preview.alertIds));
  }),

  'bulk.start': dialogAction({ id, pass: id }, async (turn, data) => {
    const result = await startBulk(
      turn.context,
      turn.actor,
      await selectionOf(turn, data.id),
      await spendPass<string[]>(turn, ['job.bulk', data.id], data.pass),
    );
    return isAwaiting(result) ? AWAITING : `Queued fixes for ${plural(result, 'device')}.`;
  }),
};
