import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { packageRoot } from '../../services/model/package-root.js';
import { cleanUpTargets } from '../../services/model/step.js';
import { frameworkReferences } from '../support/tools.js';
import { agentFolder, noPowerShell, run } from './harness.js';
import { newMachine, writeFile } from './windows/machine.js';

const rules = fileURLToPath(new URL('source-rules.ps1', import.meta.url));
const lines = async (script: string) => (await run(newMachine(), script)).output.split('\n').filter(Boolean).sort();
const inModule = (script: string) =>
  lines(`& (Import-Module '${join(agentFolder, 'Drivewarden')}' -PassThru) { Import-WholeAgent; ${script} }`);

test("the module's version is the package's", () => {
  const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));
  const manifest = readFileSync(join(agentFolder, 'Drivewarden/Drivewarden.psd1'), 'utf8');
  expect(/ModuleVersion += '(.*)'/.exec(manifest)?.[1]).toBe(version);
});

test('the check-in calls other functions only where it has loaded the whole agent', () => {
  const folder = join(agentFolder, 'Drivewarden/Private');
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.ps1'));
  const [first, later] = [true, false].map((wanted) => files.filter((file) => file.startsWith('CheckIn') === wanted));
  const called = first.flatMap((file) => readFileSync(join(folder, file), 'utf8').match(/\b[A-Z]\w+-\w+/g));
  const outside = later.map((file) => basename(file, '.ps1')).filter((name) => called.includes(name));
  expect(outside.sort()).toEqual(['Invoke-CheckTurn', 'Invoke-ScanTurn', 'Sync-Device']);
});

describe.skipIf(noPowerShell || !frameworkReferences())("the agent's source", () => {
  test('is ASCII that Windows PowerShell 5.1 can run, with a function and its help in each file', async () => {
    expect(await lines(`& '${rules}' '${agentFolder}' '${frameworkReferences()}'`)).toEqual([]);
  });

  test('would be rejected for each thing that the rules forbid', async () => {
    const faults = [
      '$a ? 1 : 2',
      '$a ?? 1',
      '$a ??= 1',
      '$a.b()?.c',
      'Get-Date && Get-Date',
      'Get-Date &',
      'Get-Date\r\n| Write-Host',
      '1\n2',
      '[CmdletBinding()] param()',
      "[IO.Path]::Join('a', 'b')",
      "[IO.File]::Move('a', 'b', $true)",
      '$a.LinkTarget',
      '$a.ReplaceLineEndings()',
      '[Text.Json.JsonDocument]',
      '1 | ForEach-Object -Parallel { }',
      'ConvertTo-Json -AsArray',
      'Get-WmiObject Win32_BIOS',
      'Invoke-Expression $a',
      '$IsWindows',
      '[Convert]::ToHexString($a)',
      '[ulong] 1',
      '1u',
      '"`e[0m"',
      "$a.Split(', ')",
      '{ clean { } }',
      '# Größe',
      '\ufeff1',
      'param($untyped)',
      'if (',
    ];
    const { folder } = newMachine();
    const files = faults.map((source, n) => writeFile(join(folder, `${n}.ps1`), source));
    files.push(writeFile(join(folder, 'Private/Get-One.ps1'), 'function Get-Other { }'));
    files.push(writeFile(join(folder, 'Private/Get-Two.ps1'), 'function Get-Two { }'));
    const rejected = (await lines(`& '${rules}' '${folder}' '${frameworkReferences()}'`)).map(
      (line) => line.split(':')[0],
    );
    expect(files.filter((file) => !rejected.includes(file.split('/').at(-1)!))).toEqual([]);
  });

  test('exports the public functions, and knows every clean-up target', async () => {
    const names = readdirSync(join(agentFolder, 'Drivewarden/Public')).map((file) => file.replace('.ps1', ''));
    expect(await inModule('(Get-Module Drivewarden).ExportedFunctions.Keys')).toEqual(names.sort());
    expect(await inModule('(Get-CleanUpTable).Keys')).toEqual([...cleanUpTargets].sort());
  });
});
