import { expect, test } from 'vitest';
import { readChecks } from '../../services/packaging/checks.js';
import { siteChecks } from '../support/checks.js';

const read = (files, name = 'own') => readChecks(siteChecks(files)).find((check) => check.name === name)!;

test('a check needs only its Detect.ps1, and every file counts towards its hash', () => {
  const plain = read({ 'Own/DETECT.PS1': 'exit 0', 'README.md': '', '.git/config': '', 'Own/Thumbs.db': '' });
  expect(plain).toMatchObject({ title: 'own', severity: 'advice', intervalHours: 24, seconds: 120, fixSeconds: null });
  expect([...plain.files.keys()]).toEqual(['Detect.ps1']);
  const others = [{ 'own/data/a.txt': '1' }, { 'own/data/a.txt': '2' }, { 'own/data/b.txt': '2' }];
  const hashes = others.map((files) => read({ 'own/Detect.ps1': 'exit 0', ...files }).hash);
  expect(new Set([plain.hash, ...hashes]).size).toBe(4);
});

test("a site's folder adds to the ready-made check of its name", () => {
  const check = read({ 'smb1/check.yaml': 'severity: Critical', 'smb1/list.txt': 'x' }, 'smb1');
  expect([check.severity, [...check.files.keys()].sort()]).toEqual([
    'critical',
    expect.arrayContaining(['Detect.ps1', 'Fix.ps1', 'check.yaml', 'list.txt']),
  ]);
});

test('a folder that was made for Intune is packaged as it is', () => {
  const written = { 'Detection.ps1': 'exit 1', 'Remediate_Cache.ps1': 'exit 0', 'check.yml': 'severity: critical' };
  const files = Object.entries(written).map(([name, text]) => [`Teams - Clear Cache/${name}`, text]);
  const check = read(Object.fromEntries(files), 'teams-clear-cache');
  expect([check.severity, [...check.files.keys()].sort()]).toEqual([
    'critical',
    ['Detect.ps1', 'Fix.ps1', 'check.yaml'],
  ]);
});

test("a site's own detection does not inherit the ready-made fix", () => {
  expect(read({ 'smb1/detect.ps1': 'exit 1' }, 'smb1').fixSeconds).toBeNull();
  expect(() => read({ 'smb1/Detect.ps1': 'exit 1', 'smb1/Fix-Smb.ps1': 'x' })).toThrow('Rename it to Fix.ps1');
});

test.each([
  ['UTF-8', Buffer.from("'Größe'"), 'efbbbf'],
  ['UTF-16', Buffer.from("'Größe'", 'utf16le'), 'fffe'],
  ['big-endian UTF-16', Buffer.from("'Größe'", 'utf16le').swap16(), 'feff'],
  ['marked UTF-8', Buffer.from("\ufeff'Größe'"), ''],
  ['ANSI', Buffer.from("'Größe'", 'latin1'), ''],
  ['ASCII', Buffer.from("'Size'"), ''],
  ['signed UTF-8', Buffer.from("'Größe'\r\n# SIG # Begin signature block"), ''],
])('a script in %s is packaged so that Windows PowerShell reads it rightly', (_, bytes, mark) => {
  expect(read({ 'own/Detect.ps1': bytes }).files.get('Detect.ps1')!.toString('hex')).toBe(mark + bytes.toString('hex'));
});

test.each([
  [{ 'Detect.ps1': 'x' }, 'is in no check'],
  [{ 'notes.txt': 'x' }, 'holds no check'],
  [{ 'own/Detect_A.ps1': 'x', 'own/Detect_B.ps1': 'x' }, 'has no Detect.ps1'],
  [{ 'network/dns/Detect.ps1': 'x' }, 'move the folder of dns/Detect.ps1 up'],
  [{ 'own/Detect.ps1': 'x', 'own/chek.yaml': '' }, 'Rename it to check.yaml'],
  [{ 'a!/Detect.ps1': 'x', 'b/notes.txt': 'x' }, /a! must be.*\nThe check b has no/],
  [{ 'own/Detect.ps1': 'x', 'own/check.yaml': 'intervalHours: daily\nseverity: bad' }, /severity.*\n.*hours/],
  [{ 'own/Detect.ps1': 'x', 'own/Remediate1.ps1': 'x', 'own/Remediate2.ps1': 'x' }, 'Rename it to Fix.ps1'],
  [{ 'my+check/Detect.ps1': 'x' }, 'must be the name of a check'],
  [{ 'any/Detect.ps1': 'x' }, 'is reserved'],
  [{ 'own/Detect.ps1': 'x', 'own/Größe.txt': 'x' }, 'may not keep its name'],
  [{ 'own/Detect.ps1': 'x', 'own/check.yaml': 'severty: warning' }, 'Use severity'],
  [{ 'own/Detect.ps1': 'x', 'own/check.yaml': 'timeLimitSeconds: 0' }, 'timeLimitSeconds: must be a whole number'],
  [{ 'own/Detect.ps1': 'x', 'own/check.yaml': 'title: [' }, 'not valid YAML'],
])('%j is refused', (files, message) => {
  expect(() => read(files)).toThrow(message);
});
