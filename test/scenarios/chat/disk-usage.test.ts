import { expect, test } from 'vitest';
import { GB } from '../../../services/model/bytes.js';
import { DAY } from '../../../services/model/time.js';
import { textOf } from '../../support/cards.js';
import { createWorld } from '../../support/world.js';

test('questions about what takes the space are told apart from their neighbours', async () => {
  const world = await createWorld();
  await world.device('SQL01', { volume: { free: 2 * GB } });
  const [WHY, BIGGEST] = ['What is filling SQL01', 'Largest folders on SQL01'];
  for (const [text, answer] of [
    ['biggest folders', 'Which device'],
    ['why is SQL01 filling', WHY],
    ['Why is sql01 filling up?', WHY],
    ['why is C: on sql01 full', WHY],
    ['why is sql01 low on space', WHY],
    ["what's eating the disk space on sql01", WHY],
    ['what is filling sql01', WHY],
    ['why is it full', WHY],
    ['biggest folders on SQL01', BIGGEST],
    ['show the largest files on sql01 c:', BIGGEST],
    ['biggest folders on SQL01 Z:', 'Z:'],
    ['biggest folders on servers', 'Which device'],
  ])
    expect([text, await world.ask('viewer', text)]).toEqual([text, expect.stringContaining(answer)]);
  for (const text of ['why is sql01 not compliant', 'when is sql01 full', 'what is filling up'])
    expect([text, await world.ask('viewer', text)]).toEqual([text, expect.not.stringContaining(WHY)]);
});

test('the digest lists a volume that is low and not filling', async () => {
  const world = await createWorld();
  const device = await world.device('SQL01', { volume: { free: 2 * GB } });
  await world.settle();
  world.skip(DAY);
  await device.report();
  await world.settle();
  expect(textOf(world.card('BitLocker summary'.toUpperCase()))).toMatch(/Low on space\s+SQL01/);
});
