// The phrases that ask about one site check, like "failing smb1".
import { scopeOf } from '../../services/access/scope.js';
import { checkNames } from '../../services/queries/checks.js';
import { where } from '../../services/queries/query.js';
import type { Turn } from '../turn.js';
import { type Names, wordsOf } from './grammar/scan.js';
import { OWN_WORDS } from './grammar/typos.js';

const VERBS = {
  failing: ['failing', 'fail', 'fails', 'failed', 'is failing', 'are failing', 'who failing'],
  passing: ['passing', 'pass', 'passes', 'passed'],
  checkUnknown: ['unknown for', 'no result for', 'without a result for'],
} as const;

/**
 * A name needs its verb, since "devices with antivirus" does not ask which fail a check of that name. One that is
 * made of our own words also needs the word "check", so that "failing compliance" keeps its meaning.
 */
export async function lookUpChecks({ context, actor }: Turn, words: string[]): Promise<Names> {
  const phrases: Names = new Map();
  if (!words.some((word) => /^(fail|pass(es|ed|ing)?$|unknown$|result$|checks?$)/.test(word))) return phrases;
  for (const name of await checkNames(context, scopeOf(actor, 'view'))) {
    for (const spelled of new Set([name, wordsOf(name.replace(/[-_]/g, ' ')).join(' ')])) {
      const marked = [`check ${spelled}`, `${spelled} check`].flatMap((one) => [one, `the ${one}`]);
      const forms = OWN_WORDS.has(spelled) ? marked : [spelled, ...marked];
      for (const filter of ['failing', 'passing', 'checkUnknown'] as const)
        for (const phrase of VERBS[filter].flatMap((verb) => forms.map((form) => `${verb} ${form}`)))
          phrases.set(phrase, { conditions: [where(filter, name)] });
      if (!OWN_WORDS.has(spelled) && marked.includes(words.join(' ')))
        phrases.set(words.join(' '), { conditions: [where('failing', name)] });
    }
  }
  return phrases;
}
