import { expect, test } from 'vitest';
import { openSource } from '../../services/files/open.js';
import type { Source } from '../../services/files/types.js';
import { workbook } from './containers.js';
import { all, saved } from './saved.js';

const read = async (content) =>
  (await all(((await openSource(saved(content))) as Source).rows()))
    .flat()
    .map(({ line, cells, damage }) => (damage ? [line, damage] : [line, ...cells]));

test.each([
  ['an unusual separator', 'sep=^\nHost^Note\nPC1^a,b', 3],
  ['blank rows and spaces', 'computer_name , Note\r,\r\r PC1 , "a,b"\r\x1a', 4],
  ['joined exports', 'Host,Note\n#TYPE X\nHost,Note\n="PC1","a,b"', 4],
])('%s', async (_name, content, line) => {
  expect(await read(content)).toEqual([[line, 'PC1', 'a,b']]);
});

test('lines are counted through cells that span them, and a bad row costs only itself', async () => {
  expect(await read('Host,Note\r\nA,"x\r\n""y"""\r\nB,1,5\r\n"C","cut\r\n"D","5" disk"\r\n')).toEqual([
    [2, 'A', 'x\n"y"'],
    [4, expect.stringContaining('3 values for 2 columns')],
    [5, expect.stringContaining('quote')],
    [6, 'D', '5" disk'],
  ]);
});

test('a file of many pieces loses no row', async () => {
  const rows = await read(`Host,Note\r\n${'PC,"2\r\nlines"\r\n'.repeat(20_000)}`);
  expect([rows.length, rows.at(-1)]).toEqual([20_000, [40_000, 'PC', '2\nlines']]);
});

const doubling = Array.from(
  { length: 9 },
  (_, n) => `<Obj RefId="${n + 1}"><LST>${`<Ref RefId="${n}"/>`.repeat(10)}</LST></Obj>`,
);

test.each([
  ['64 MB when unpacked', () => workbook({ A: ' '.repeat(65 * 2 ** 20) })],
  ['5 million cells', () => workbook({ A: '<row r="9000"><c r="ZZ9000"><v>1</v></c></row>' })],
  ['damaged workbook', () => workbook({ A: [['a']] }).subarray(0, -30)],
  ['too many values', () => `<Objs><Obj RefId="0"><MS><S N="a">b</S></MS></Obj>${doubling.join('')}</Objs>`],
  ['line 2: this is not valid XML', () => '<Objs>\n<Obj></S></Objs>'],
  ['the row is over 1 MB', () => `Host,Note\nA,${'x'.repeat(2e6)}`],
])('a file is refused for "%s"', async (cause, content) => {
  await expect(read(content())).rejects.toThrow(cause);
});
