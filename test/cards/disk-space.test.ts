import { expect, test } from 'vitest';
import { forDialog } from '../../cards/actions.js';
import { cardProblems } from '../support/card-rules.js';
import { diskSpaceCards } from '../support/disk-space.js';
import { HOSTILE } from '../support/gallery.js';

test.each([
  ['ordinary', diskSpaceCards((ordinary) => ordinary, 3)],
  ['empty', diskSpaceCards(() => '', 0)],
  ['huge', diskSpaceCards(() => '"\\'.repeat(2500), 400)],
  ['braces', diskSpaceCards(() => '{'.repeat(5000), 400)],
  ['hostile', diskSpaceCards(() => HOSTILE, 3)],
])('the cards about disk space parse and fit with %s data', (_, cards) => {
  for (const [name, card] of Object.entries(cards))
    expect([...cardProblems(card.content), ...cardProblems(forDialog(card))], name).toEqual([]);
});
