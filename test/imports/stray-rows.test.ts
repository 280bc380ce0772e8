// Rows and passwords that stand where their file's layout does not expect them.
import { expect, test } from 'vitest';
import { openSource } from '../../services/files/open.js';
import { formatBytes, GB, MB, PB } from '../../services/model/bytes.js';
import { HOUR } from '../../services/model/time.js';
import { historyOf, saved } from '../files/saved.js';
import { guidOf, passwordOf, SERVER } from '../support/reports.js';
import { createWorld } from '../support/world.js';
import { hashOf, importOne, keyCsv, keyRow, vault } from './samples.js';

const [a, b] = [passwordOf('a'), passwordOf('b')];
const many = Array.from({ length: 120 }, (_, n) => keyRow(`PC${n}`));
const RULE = '------------ ----------------';
const blocks = many.map((_, n) => `ComputerName : PC${n}\nRecoveryPassword : ${passwordOf(`PC${n}`)}\n`);

test.each([
  ['in a row that lacks a cell', keyCsv(...many, `LATE,${b}`), {}],
  ['under the heading of the computer', keyCsv(...many, `${b},${guidOf('b')},${a}`), {}],
  [
    'in notes, while another column is ruled out',
    ['Host,Id,RecoveryKey,Notes', ...many.map((row) => `${row},fine`), `LATE,,${a},was ${b}`].join('\n'),
    { ignore: ['Id'] },
  ],
  ['above a closing rule', `ComputerName RecoveryPassword\n${RULE}\nPC1          ${a}\nLATE         ${b}\n${RULE}`, {}],
  [
    'in a command below a table',
    `ComputerName RecoveryPassword\n${RULE}\nPC1          ${a}\n\nPS C:\\> manage-bde -unlock D: -rp ${b} -id {${guidOf('b')}}`,
    {},
  ],
  ['in a remark below a list', `${blocks.join('\n')}\n${guidOf('b')} ${b}`, {}],
  ['beside a hardware hash', `SerialNumber,Hardware Hash,RecoveryPassword\nS1,${hashOf('a')},${b}`, {}],
])('a password %s is kept', async (_, text, options) => {
  const world = await createWorld();
  const tally = await importOne(world, text, options);
  const keys = await vault(world);
  expect(keys.map(({ password }) => password)).toContain(b);
  expect(keys.map(({ hostname }) => hostname).join()).not.toMatch(/password|\d{6}/);
  expect(tally.refused).toBe(0);
});

test('a date in the future does not become today without a note', async () => {
  const tally = await importOne(await createWorld(), `Host,RecoveryKey,Created\nPC1,${a},2091-01-02`);
  expect(tally.reading?.notes.join()).toMatch(/Created are in the future/);
});

const day = (n: number) => `2026-11-0${n}T08:00:00Z`;

test.each([
  [
    'above a closing rule',
    `Time                 FreeGB\n-------------------- ------\n${day(1)}      1\n${day(2)}      2\n${day(3)}      3\n-------------------- ------`,
  ],
  ['above a fuller header', `Time,FreeGB\n${day(1)},1\n${day(2)},2\nTime,FreeGB,SizeGB\n${day(3)},3,100`],
])('samples %s are read', async (_, text) => {
  expect((await historyOf(text)).rows).toMatchObject([{ free: GB }, { free: 2 * GB }, { free: 3 * GB }]);
});

test('computers that differ only before a backslash stay apart', async () => {
  const rows = ['EAST\\FS01', 'WEST\\FS01', 'CORP\\WEB01'].map((name) => `${day(1)},${name},1`);
  expect((await historyOf(['Time,Server,FreeGB', ...rows].join('\n'))).rows).toMatchObject([
    { computer: 'EAST\\FS01' },
    { computer: 'WEST\\FS01' },
    { computer: 'WEB01' },
  ]);
});

test.each([{}, { device: 'SQL01' }])('namesakes in two domains do not become one history, with %j', async (options) => {
  const world = await createWorld();
  await world.device('SQL01', { device: SERVER });
  const rows = ['east', 'west'].map(
    (domain, n) => `${(world.clock() - (n + 2) * HOUR) / 1000},sql01.${domain}.example,C,9`,
  );
  const tally = await importOne(world, ['Epoch,Server,Drive,FreeGB', ...rows].join('\n'), options);
  expect(tally).toMatchObject({ added: 0, refused: 2 });
});

test('very long rows are not all held at once', async () => {
  const source = await openSource(saved(`Host,RecoveryKey,Notes\n${`PC1,${a},${'x'.repeat(MB / 2)}\n`.repeat(20)}`));
  const sizes: number[] = [];
  if ('rows' in source) for await (const rows of source.rows()) sizes.push(rows.length);
  expect(Math.max(...sizes)).toBeLessThan(16);
  expect(sizes.reduce((sum, size) => sum + size)).toBe(20);
});

test('petabytes are printed as such', () => {
  expect(formatBytes(21 * PB)).toBe('21 PB');
});

test('two columns that name different computers are pointed out', async () => {
  const tally = await importOne(await createWorld(), `Name,Server,RecoveryKey\nPC1,DC01,${a}`);
  expect(tally.reading?.notes.join()).toContain('--column hostname=Name');
});

test("two customers' namesakes are refused with the advice to split the file", async () => {
  const rows = [1, 2, 3].flatMap((n) => [`${day(n)},Acme,S1,${n}`, `${day(n)},Beta,S1,300`]);
  await expect(historyOf(['Time,Customer,Server,FreeGB', ...rows].join('\n'))).rejects.toThrow(
    'Split the file by Customer',
  );
});
