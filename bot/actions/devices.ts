import { z } from 'zod';
import { twinDialog } from '../../cards/twins.js';
import { readmitDevice, retireDevice } from '../../services/admin/devices.js';
import { mergeDevices, previewMerge } from '../../services/admin/merge.js';
import { action, dialogAction, id } from './action.js';
import { issuePass, spendPass } from './pass.js';

export const deviceActions = {
  'device.readmit': action({ id }, async ({ context, actor }, data) => {
    await readmitDevice(context, actor, data.id);
    return 'The machine may enroll again. It comes back as a new device, which you can then merge with this one.';
  }),

  'twin.open': dialogAction({ id }, async (turn, data) => {
    const twins = await previewMerge(turn.context, turn.actor, data.id);
    const pass = await issuePass(turn, ['device.merge', twins.older.id], twins.newer.id);
    return twinDialog(twins, pass, turn.moment);
  }),

  'twin.settle': dialogAction({ id, pass: id, choice: z.enum(['merge', 'older', 'newer']) }, async (turn, data) => {
    const { context, actor } = turn;
    const newerId = await spendPass<string>(turn, ['device.merge', data.id], data.pass);
    if (data.choice === 'merge')
      return `The two are now one device, ${(await mergeDevices(context, actor, [data.id, newerId])).hostname}.`;
    await retireDevice(context, actor, data.choice === 'older' ? data.id : newerId);
    return `The ${data.choice} device is retired. Its keys are kept.`;
  }),
};
