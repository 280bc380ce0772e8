import type { Verb } from '../../cards/actions.js';
import { Failure } from '../../services/model/errors.js';
import type { Answer, Turn } from '../turn.js';
import type { Action } from './action.js';
import { alertActions } from './alerts.js';
import { browseActions } from './browse.js';
import { channelActions } from './channels.js';
import { checkActions } from './checks.js';
import { deviceActions } from './devices.js';
import { emergencyActions } from './emergency.js';
import { fileActions } from './files.js';
import { historyActions } from './history.js';
import { jobActions } from './jobs.js';
import { keyActions } from './keys.js';
import { manageActions } from './manage.js';

export const actions: Record<Verb, Action> = {
  ...alertActions,
  ...browseActions,
  ...channelActions,
  ...checkActions,
  ...deviceActions,
  ...emergencyActions,
  ...fileActions,
  ...historyActions,
  ...jobActions,
  ...keyActions,
  ...manageActions,
};

export async function press(turn: Turn, verb: unknown, data: unknown, inDialog: boolean): Promise<Answer> {
  const action = typeof verb === 'string' && Object.hasOwn(actions, verb) ? actions[verb as Verb] : undefined;
  if (!action) throw new Failure('invalid', 'That button is not known. Ask for the card again.');
  if (action.dialogOnly && !inDialog) throw new Failure('denied', 'That is not allowed outside a dialog.');
  return action.run(turn, data);
}
