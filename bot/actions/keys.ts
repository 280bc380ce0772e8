import { z } from 'zod';
import { passwordDialog, revealDialog } from '../../cards/reveal.js';
import { Failure } from '../../services/model/errors.js';
import { revealKey, revealTerms } from '../../services/vault/reveal.js';
import { showKeys, showNearKeys } from '../answers.js';
import { action, dialogAction, id, plainText, typedText } from './action.js';
import { AWAITING, isAwaiting } from './awaiting.js';
import { issuePass, spendPass } from './pass.js';

export const keyActions = {
  'key.find': action(
    { terms: z.array(plainText).max(8), near: plainText.optional(), page: z.int().min(0).max(1000).default(0) },
    async (turn, { terms, near, page }) =>
      (await (near ? showNearKeys(turn, near, page) : showKeys(turn, terms, page))) ?? 'No key is stored for that.',
  ),

  'key.open': dialogAction({ id }, async (turn, data) => {
    const terms = await revealTerms(turn.context, turn.actor, data.id);
    return revealDialog(terms, await issuePass(turn, ['key.reveal', terms.key.id]), turn.moment);
  }),

  'key.reveal': dialogAction(
    { id, pass: id, reason: typedText, note: typedText },
    async (turn, { pass, ...request }) => {
      const { context, actor, moment } = turn;
      // First, so that someone without the right is refused for that, and the entry names the key.
      const terms = await revealTerms(context, actor, request.id);
      await spendPass(turn, ['key.reveal', request.id], pass);
      try {
        const result = await revealKey(context, actor, request);
        return isAwaiting(result) ? AWAITING : passwordDialog(result, moment);
      } catch (error) {
        if (!(error instanceof Failure) || error.code !== 'invalid') throw error;
        return revealDialog(terms, await issuePass(turn, ['key.reveal', request.id]), moment, {
          ...request,
          problem: error.message,
        });
      }
    },
  ),
};
