import { checkDialog } from '../../cards/checks.js';
import { jobDialog } from '../../cards/confirm.js';
import { checkAgain } from '../../services/admin/checks.js';
import { previewJob } from '../../services/jobs/preview.js';
import { checkNameSchema as name } from '../../services/model/check.js';
import { Failure } from '../../services/model/errors.js';
import { deviceDetail } from '../../services/queries/device.js';
import { action, dialogAction, id } from './action.js';
import { issuePass } from './pass.js';

export const checkActions = {
  'check.show': action({ id, name }, async ({ context, actor, moment }, data) => {
    const { device, checks } = await deviceDetail(context, actor, data.id);
    const check = checks?.find((one) => one.name === data.name);
    if (!check) throw new Failure('not-found', `${device.hostname} no longer has the check ${data.name}.`);
    return checkDialog(device, check, moment);
  }),

  'check.open': dialogAction({ id, name }, async (turn, data) => {
    const preview = await previewJob(turn.context, turn.actor, data.id, { kind: 'check', name: data.name });
    return jobDialog(preview, await issuePass(turn, ['job.start', data.id], preview.goal));
  }),

  'check.again': action({ id, name }, async ({ context, actor }, data) => {
    await checkAgain(context, actor, data.id, data.name);
    return `The device will run ${data.name} again when it next checks in.`;
  }),
};
