import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { inBackground } from '../../bot/schedule/background.js';
import { transact } from '../../services/store/context.js';
import { readMeta } from '../../services/store/meta.js';
import { createWorld } from '../support/world.js';

test('a chore that only reads still lets the event loop turn', async () => {
  const { db } = inBackground((await createWorld({ subscribed: false })).context, () => false);
  let turned = false;
  void nextTurn().then(() => (turned = true));
  for (let reads = 0; reads < 50_000 && !turned; reads++) await readMeta(db, 'format');
  expect(turned).toBe(true);
});

test('a chore rests while someone waits, but not for ever, and never inside a transaction', async () => {
  let looks = 0;
  const background = inBackground((await createWorld({ subscribed: false })).context, () => ++looks > 0);
  await nextTurn();
  for (const until = performance.now() + 10; performance.now() < until; );
  await transact(background, async ({ db }) => {
    await readMeta(db, 'format');
    expect(looks).toBe(0);
  });
  expect(looks).toBeGreaterThan(0);
});

test('a chore follows a reload of the settings', async () => {
  const { context } = await createWorld({ subscribed: false });
  const background = inBackground(context, () => false);
  context.config = { ...context.config, timeZone: 'Asia/Tokyo' };
  expect(await transact(background, async ({ config }) => config.timeZone)).toBe('Asia/Tokyo');
});
