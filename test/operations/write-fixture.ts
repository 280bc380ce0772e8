// Writes test/fixtures/format-N for the present format. Run it before a format's first release, and never after:
//   npm run build && npx vitest run -c test/operations/write-fixture.config.ts
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dataFolder } from '../../services/installation/data-folder.js';
import { GB } from '../../services/model/bytes.js';
import { packageRoot } from '../../services/model/package-root.js';
import { HOUR } from '../../services/model/time.js';
import { postDigests } from '../../services/reports/digest.js';
import { FORMAT } from '../../services/store/migrate.js';
import { falling, recoveryProtector, reportOf, SERVER, SUSPENDED, tpmProtector } from '../support/reports.js';
import { createWorld } from '../support/world.js';

test(`write the fixture of format ${FORMAT}`, async () => {
  const world = await createWorld();
  await world.device('FIN-LT-042');
  await world.device('HR-LT-007', { bitLocker: SUSPENDED });
  const samples = falling(world.clock(), 80 * GB, 20 * GB);
  const server = await world.device('SQL01', { device: SERVER, volume: { free: 80 * GB, samples } });
  await postDigests(world.context, world.clock());
  await world.settle();
  await world.say('admin', 'key FIN-LT-042', 'channel');
  await world.say('admin', 'device FIN-LT-042', 'channel');

  const fixture = dataFolder(join(packageRoot, 'test/fixtures', `format-${FORMAT}`));
  rmSync(fixture.path, { recursive: true, force: true });
  mkdirSync(fixture.path, { recursive: true });
  // A backup's path goes into its audit log, and where the checkout lies is nobody's business.
  const backup = join(world.folder.path, 'backup.db');
  expect(await world.cli(['backup', '--out', backup])).toMatchObject({ code: 0 });
  copyFileSync(backup, fixture.database);
  copyFileSync(world.folder.checkpoints, fixture.checkpoints);
  const key = readFileSync(world.folder.masterKey, 'utf8');
  writeFileSync(
    fixture.masterKey,
    key.replace(/^#.*/, '# For tests only. It opens nothing but the made-up keys beside it.'),
  );

  const save = (name: string, value: unknown) =>
    writeFileSync(join(fixture.path, name), `${JSON.stringify(value, null, 2)}\n`);
  const protectors = [tpmProtector('SQL01'), recoveryProtector('SQL01 rotated')];
  const now = world.clock() + HOUR;
  save('report.json', reportOf('SQL01', now, { device: SERVER, volume: { free: 79 * GB }, bitLocker: { protectors } }));
  save('agent.json', { now, token: server.token });
  save(
    'cards.json',
    world.sandbox.messages().flatMap(({ activity }) => activity.attachments ?? []),
  );
});
