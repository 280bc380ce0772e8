// What each released format left behind. If one of these fails, mend the product and leave the fixture alone.

import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hashToken } from '../../services/access/tokens.js';
import { removeSqlite } from '../../services/backup/sqlite-file.js';
import { dataFolder, loadKeyring } from '../../services/installation/data-folder.js';
import { packageRoot } from '../../services/model/package-root.js';
import { DAY, SECOND } from '../../services/model/time.js';
import { seal } from '../../services/store/keyring.js';
import { FORMAT } from '../../services/store/migrate.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { onPostgres } from '../support/database.js';
import { workshop } from '../support/machines.js';
import { guidOf, passwordOf, reportOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';
import { altered } from './installations.js';

const FIXTURES = join(packageRoot, 'test/fixtures');
const formats = readdirSync(FIXTURES).filter((name) => name.startsWith('format-'));

test('the present format has a fixture', () => expect(formats).toContain(`format-${FORMAT}`));

/** This release, started on the old files. PostgreSQL gets them as a backup. */
async function startedOn(fixture, now: number) {
  const world = await createWorld({ start: now, subscribed: false });
  await world.stop();
  for (const file of ['masterKey', 'checkpoints'] as const) copyFileSync(fixture[file], world.folder[file]);
  removeSqlite(world.folder.database);
  if (onPostgres) expect(await world.cli(['restore', fixture.database, '--replace'])).toMatchObject({ code: 0 });
  else copyFileSync(fixture.database, world.folder.database);
  await world.start();
  return world;
}

describe.each(formats)('%s', (format) => {
  const fixture = dataFolder(join(FIXTURES, format));
  const read = (name: string) => JSON.parse(readFileSync(join(fixture.path, name), 'utf8'));
  const { now, token } = read('agent.json');

  const upgraded = () => startedOn(fixture, now);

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

test('the revealed keys of a format 1 database are rotated in all their homes, and its revoked machines stay out', async () => {
  const fixture = dataFolder(join(FIXTURES, 'format-1'));
  const { now } = JSON.parse(readFileSync(join(fixture.path, 'agent.json'), 'utf8'));
  const keyId = guidOf('FIN-LT-042');
  const { sealed } = seal(loadKeyring(fixture, {}), 1, passwordOf('FIN-LT-042'), `second/${keyId}`);
  // As format 1 left them: a password that was revealed and given up on, and a later copy that knew nothing of that.
  const database = altered(
    fixture.database,
    `update recovery_keys set revealed_at = ${now - DAY} where key_id = '${keyId}';
    update devices set token_hash = '${hashToken('first')}' where name = 'fin-lt-042';
    update devices set token_hash = null where name = 'hr-lt-007';
    create temp table device as select * from devices where name = 'fin-lt-042';
    update device set id = 'second', hostname = 'PC2', name = 'pc2', serial = null, token_hash = '${hashToken('second')}';
    insert into devices select * from device;
    create temp table copy as select * from recovery_keys where key_id = '${keyId}';
    update copy set id = 'copy', device_id = 'second', sealed = '${sealed}', revealed_at = null;
    insert into recovery_keys select * from copy;`,
  );
  const world = await startedOn({ ...fixture, database }, now);
  const { machine, letRotate } = workshop(world);
  const holding = () => ({ system: { id: 'system', keys: ['FIN-LT-042'] }, escrowed: [keyId], serial: null });
  const homes = [
    machine('FIN-LT-042', { ...holding(), token: 'first' }),
    machine('PC2', { ...holding(), token: 'second' }),
  ];
  await letRotate(...homes);
  expect(homes.flatMap(({ system }) => system.keys)).toEqual([
    expect.stringMatching(/^key/),
    expect.stringMatching(/^key/),
  ]);
  expect((await world.post('enroll', await world.enrollmentToken(), reportOf('HR-LT-007', now).device)).status).toBe(
    403,
  );
});
