import { dirname } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeText } from '../../services/files/decode.js';
import { openSource } from '../../services/files/open.js';
import { parseJson } from '../../services/files/readers/json.js';
import { saved } from './saved.js';

test('reads what PowerShell 5.1 writes', () => {
  const text = decodeText(
    iconv.encode('{"name":"Zoë","at":"\\/Date(1796000000000)\\/"}\r\n', 'utf16le', { addBOM: true }),
  );
  expect(parseJson('a', text)[0]?.value).toEqual({ name: 'Zoë', at: '2026-11-30T00:53:20.000Z' });
});

test.each([
  ['{\n"a": [1, {}, []],\n"b": secret\n}', 'line 3: this is not valid JSON'],
  ['{\r\n"a": "secret"\r\n"b": 2}', 'line 3: this is not valid JSON'],
  ['[\n"secret",\n]', 'line 3: this is not valid JSON'],
  ['{"a":\n["secret"', 'line 2: the JSON ends too early'],
  [' \n', 'is empty'],
])('%j is refused without being quoted', (content, message) => {
  const read = () => parseJson('a', content);
  expect(read).toThrow(message);
  expect(read).not.toThrow('secret');
});

test('a fault after a very long string is found', () => {
  expect(() => parseJson('a', `["${'a\\n'.repeat(3e6)}",\n?]`)).toThrow('line 2');
});

test('a missing file and a folder are named', async () => {
  const path = saved('');
  await expect(openSource(`${path}x`)).rejects.toThrow('no such file');
  await expect(openSource(dirname(path))).rejects.toThrow('it is a folder');
});
