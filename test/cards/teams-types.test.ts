// Every card, written as a literal, against Microsoft's own types for Teams. They also refuse unknown properties.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { forDialog } from '../../cards/actions.js';
import { everyCard } from '../support/gallery.js';

/** Clients read the values of an enumeration in any case, while the types know one spelling of each. */
function respelt(name: string, value: unknown) {
  if (name === 'color' && /^(Text|ProgressBar)/.test(this.type)) return value[0].toUpperCase() + value.slice(1);
  return value === 'Full' ? 'full' : value;
}

function typeErrors(cards: [string, unknown][]) {
  const folder = mkdtempSync(join('node_modules', '.cards-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const literals = cards.map(
    ([, content], n) => `export const card${n}: IAdaptiveCard = ${JSON.stringify(content, respelt)};`,
  );
  writeFileSync(
    join(folder, 'cards.ts'),
    ["import type { IAdaptiveCard } from '@microsoft/teams.cards';", ...literals].join('\n'),
  );
  const compilerOptions = { noEmit: true, strict: true, skipLibCheck: true, module: 'NodeNext', types: [] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['cards.ts'] }));
  const { stdout } = spawnSync(
    process.execPath,
    ['node_modules/typescript/bin/tsc', '-p', folder, '--pretty', 'false'],
    { encoding: 'utf8' },
  );
  return stdout
    .split(/^(?=\S)/m)
    .filter(Boolean)
    .map(
      (error) =>
        `${cards[Number(/\((\d+),/.exec(error)?.[1]) - 2]?.[0]}: ${error.trim().split('\n').at(-1).trim().slice(0, 260)}`,
    );
}

test('every card has the types that Teams publishes', () => {
  const cards = Object.entries(everyCard((ordinary) => ordinary, 3));
  const shown = cards.flatMap(([name, card]): [string, unknown][] => [
    [name, card.content],
    [`${name} in a dialog`, forDialog(card)],
  ]);
  const wrong: [string, unknown] = [
    'wrong',
    { type: 'AdaptiveCard', body: [{ type: 'TextBlock', text: '', colour: 'Good' }] },
  ];
  expect(typeErrors([...shown, wrong])).toEqual([expect.stringMatching(/^wrong: .*colour/)]);
});
