// What each released format left behind. If one of these fails, mend the product and leave the fixture alone.
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { removeSqlite } from '../../services/backup/sqlite-file.js';
import { dataFolder } from '../../services/installation/data-folder.js';
import { packageRoot } from '../../services/model/package-root.js';
import { SECOND } from '../../services/model/time.js';
import { FORMAT } from '../../services/store/migrate.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { onPostgres } from '../support/database.js';
import { guidOf, passwordOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';

const FIXTURES = join(packageRoot, 'test/fixtures');
const formats = readdirSync(FIXTURES).filter((name) => name.startsWith('format-'));

test('the present format has a fixture', () => expect(formats).toContain(`format-${FORMAT}`));

describe.each(formats)('%s', (format) => {
  const fixture = dataFolder(join(FIXTURES, format));
  const read = (name: string) => JSON.parse(readFileSync(join(fixture.path, name), 'utf8'));
  const { now, token } = read('agent.json');

  /** This release, started on the old files. PostgreSQL gets them as a backup. */
  async function upgraded() {
    const world = await createWorld({ start: now, subscribed: false });
    await world.stop();
    for (const file of ['masterKey', 'checkpoints'] as const) copyFileSync(fixture[file], world.folder[file]);
    removeSqlite(world.folder.database);
    if (onPostgres) expect(await world.cli(['restore', fixture.database, '--replace'])).toMatchObject({ code: 0 });
    else copyFileSync(fixture.database, world.folder.database);
    await world.start();
    return world;
  }

  test('its agent reports with its token, its history still forecasts, and its audit log goes on', async () => {
    const world = await upgraded();
    const { status, body } = await world.post('reports', token, read('report.json'));
    expect([status, body.rejected]).toEqual([200, []]);
    expect(body.escrowed).toContain(guidOf('SQL01 rotated'));
    expect(await world.ask('viewer', 'device SQL01')).toContain('Full in about 4 days');
    const { id } = (await world.devices()).find(({ hostname }) => hostname === 'SQL01');
    expect((await world.keys(id)).map(({ password }) => password).sort()).toEqual(
      ['SQL01', 'SQL01 rotated'].map(passwordOf).sort(),
    );
    expect(await world.cli(['audit', 'verify'])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/against [1-9]/),
    });
  });

  test('every button of its posted cards still works', async () => {
    const world = await upgraded();
    const cards = read('cards.json').map((card) => ({ card, conversation: 'channel' }));
    const press = (shown, title, inputs?) => world.press('admin', shown, title, inputs);
    const saying = (words: string) => cards.find((card) => textOf(card).includes(words));

    const form = await press(
      cards.find((card) => buttonsOf(card).some(({ title }) => title === 'Reveal key')),
      'Reveal key',
    );
    const shown = await press(form, buttonsOf(form)[0].title, { reason: 'locked-out', note: '' });
    expect(textOf(shown)).toContain(passwordOf('FIN-LT-042').slice(-6));
    expect(textOf(await press(await press(saying('HR-LT-007: BitLocker'), 'Fix'), 'Start'))).toMatch(/^Started/);

    const buttons = cards.flatMap((card) =>
      buttonsOf(card)
        .filter(({ data }) => data)
        .map(({ title }) => ({ card, title })),
    );
    expect(buttons.length).toBeGreaterThan(10);
    for (const { card, title } of buttons) {
      world.skip(2 * SECOND);
      expect(textOf(await press(card, title)), title).not.toMatch(/^$|not known|unexpected|went wrong|not allowed/);
    }
    expect((await world.audit('alert')).map(({ action }) => action)).toEqual(
      expect.arrayContaining(['alert.acknowledge', 'alert.snooze']),
    );
  });
});
