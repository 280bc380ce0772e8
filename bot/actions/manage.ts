// An admin's changes to a device. Each says what follows, and waits for a press.
import { z } from 'zod';
import { type Change, changeCard, changeOutcome } from '../../cards/change.js';
import { exemptionCard } from '../../cards/exemption.js';
import { authorize } from '../../services/access/authorize.js';
import { assignOwner, checkOwner, retireDevice, revokeDevice } from '../../services/admin/devices.js';
import { endExemption, exemptDevice } from '../../services/admin/exemptions.js';
import { deviceById, deviceViewOf } from '../../services/fleet/devices.js';
import type { Device } from '../../services/fleet/types.js';
import type { Answer, Turn } from '../turn.js';
import { action, id, typedText } from './action.js';
import { issuePass, spendPass } from './pass.js';

const PURPOSE = 'device.change';

export async function askToConfirm(turn: Turn, device: Device, change: Change): Promise<Answer> {
  await authorize(turn.context, turn.actor, 'manage', { action: `device.${change.change}`, device });
  if (change.change === 'assign') checkOwner(change.owner);
  return changeCard(deviceViewOf(device), change, await issuePass(turn, [PURPOSE, device.id], change));
}

export const manageActions = {
  'device.change': action({ id, pass: id }, async (turn, data) => {
    const { context, actor } = turn;
    const change = await spendPass<Change>(turn, [PURPOSE, data.id], data.pass);
    if (change.change === 'assign') await assignOwner(context, actor, data.id, change.owner);
    else
      await { retire: retireDevice, revoke: revokeDevice, unexempt: endExemption }[change.change](
        context,
        actor,
        data.id,
      );
    return changeOutcome((await deviceById(context, data.id)).hostname, change);
  }),

  'exemption.open': action({ id }, async ({ context, actor }, data) => {
    const device = await deviceById(context, data.id);
    await authorize(context, actor, 'manage', { action: 'device.exempt', device });
    return exemptionCard(device, { reason: '', until: '' });
  }),

  'exemption.make': action(
    { id, reason: typedText, until: z.string().max(10).default('') },
    async ({ context, actor }, data) => {
      await exemptDevice(context, actor, data.id, data.reason, data.until);
      return `${(await deviceById(context, data.id)).hostname} is exempt up to and including ${data.until}.`;
    },
  ),

  'exemption.end': action({ id }, async (turn, data) =>
    askToConfirm(turn, await deviceById(turn.context, data.id), { change: 'unexempt' }),
  ),
};
