import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { forDialog } from '../../cards/actions.js';
import { text } from '../../cards/elements.js';
import { cardProblems } from '../support/card-rules.js';
import { buttonsOf, nodesOf, textOf } from '../support/cards.js';
import { everyCard, HOSTILE } from '../support/gallery.js';

const DATA = {
  ordinary: everyCard((ordinary) => ordinary, 3),
  empty: everyCard(() => '', 0),
  huge: everyCard(() => '"\\'.repeat(2500), 400),
  'huge, of braces': everyCard(() => '{'.repeat(5000), 400),
  hostile: everyCard(() => HOSTILE, 3),
};

describe.each(Object.entries(DATA))('with %s data', (kind, cards) => {
  test.each(Object.entries(cards))('the %s card parses, fits, and has a summary', (name, card) => {
    expect(cardProblems(card.content)).toEqual([]);
    expect(cardProblems(forDialog(card))).toEqual([]);
    if (kind !== 'empty' || !['message', 'refusal'].includes(name)) expect(card.summary).not.toBe('');
    expect(card.summary.length).toBeLessThanOrEqual(200);
  });
});

const WITHOUT_OUTSIDE_TEXT = ['help', 'welcome', 'sample alert', 'sample dialog'];

test.each(Object.entries(DATA.hostile))('the %s card shows hostile text literally', (name, { content }) => {
  expect(textOf(content).includes(HOSTILE.slice(0, 60))).toBe(!WITHOUT_OUTSIDE_TEXT.includes(name));
  for (const { type, inlines, items, columns, body, actions, selectAction, data, fallback, ...own } of nodesOf(
    content,
  )) {
    // Only a TextRun is free of Markdown, and only while no run holds both braces.
    if (type === 'TextRun') expect(own.text).not.toContain('{{');
    else expect(JSON.stringify(own)).not.toMatch(/\*\*b|DATE/i);
  }
});

test('no text keeps two braces in one run, and a little of it is kept to the letter', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom('{', '}', 'a', '\\'), maxLength: 40 }), (words) => {
      const runs = (text(words).inlines as any[]).map((run) => run.text);
      expect(runs.filter((run) => run.includes('{{'))).toEqual([]);
      expect(runs.join('').replaceAll('\u200b', '')).toBe(words);
    }),
  );
});

test('in a dialog every button submits, and none is in a menu', () => {
  const buttons = Object.values(DATA.ordinary)
    .flatMap((card) => buttonsOf(forDialog(card)))
    .filter(({ type }) => type !== 'Action.ToggleVisibility');
  expect(new Set(buttons.map(({ type }) => type))).toEqual(new Set(['Action.Submit']));
  expect(buttons.filter(({ data, mode }) => !data.verb || data.msteams || mode)).toEqual([]);
});

test('the gallery has every card', async () => {
  const source = readFileSync('test/support/gallery.ts', 'utf8');
  const modules = await Promise.all(
    readdirSync('cards').map((file) => import(`../../cards/${file.replace('.ts', '')}.ts`)),
  );
  const builders = modules
    .flatMap(Object.keys)
    .filter((name) => /(Card|Dialog)$/.test(name) && !/^(for|open)Dialog$/.test(name));
  expect(builders.length).toBeGreaterThan(20);
  expect(builders.filter((name) => !source.includes(`${name}(`))).toEqual([]);
});
