// What a restore does to work that was under way, and what it says on a new machine.

import { expect, test } from 'vitest';
import { HOUR } from '../../services/model/time.js';
import { drivewarden, scratchFolder } from '../support/cli.js';
import { createOffices } from '../support/offices.js';
import { reveal } from '../support/reveal.js';
import { backupOf, stopForRestore } from './installations.js';

test('a restore cancels jobs, ends approvals, and remembers what was revealed since the backup', async () => {
  const { world, machine, letRotate } = await createOffices();
  const [pc, server] = [machine('PC1'), machine('SQL01', { role: 'server' })];
  for (const one of [pc, server]) await one.sync();
  await world.startJob(await server.id(), { kind: 're-encrypt', protectorIds: [] });
  const rotating = machine('PC2');
  await rotating.sync();
  await reveal(world, 'custodian', 'pc2');
  world.skip(2 * HOUR);
  await world.settle();
  await reveal(world, 'custodian', 'sql01');
  await world.settle();
  await world.press('admin', world.card('APPROVAL NEEDED'), 'Approve');
  const file = await backupOf(world);
  await reveal(world, 'custodian', 'pc1');
  await stopForRestore(world);
  expect((await world.cli(['restore', file, '--replace'])).stdout).toContain(
    'Cancelled 2 unfinished jobs, and ended 1 approval.',
  );

  await world.start();
  expect(await world.job(await server.id())).toMatchObject({ state: 'cancelled' });
  expect(await reveal(world, 'custodian', 'sql01')).toContain('approvers have been asked');
  await letRotate(pc, rotating);
  expect([...pc.system.keys, ...rotating.system.keys]).toEqual([
    expect.stringMatching(/^key/),
    expect.stringMatching(/^key/),
  ]);
});

test('a restore into an empty folder asks for the master key, and does not advise init', async () => {
  const { code, stderr } = await drivewarden(['restore', 'backup.db', '--data', scratchFolder()]);
  expect([code, stderr, stderr.includes('init')]).toEqual([
    1,
    expect.stringContaining('Copy master.key and drivewarden.yaml'),
    false,
  ]);
});
