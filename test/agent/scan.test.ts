import { linkSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { causeLines } from '../../cards/diagnosis.js';
import { diagnose } from '../../services/diagnosis/diagnose.js';
import { GB, MB, TB } from '../../services/model/bytes.js';
import { DAY, HOUR } from '../../services/model/time.js';
import { textOf } from '../support/cards.js';
import { agentFolder, installedDevice, noPowerShell, run, runAgent } from './harness.js';
import { put, seededTree } from './trees.js';
import { addProfile } from './windows/clutter.js';

const inModule = (script: string) =>
  `& (Import-Module '${agentFolder}/Drivewarden' -PassThru) { Import-WholeAgent; ${script} }`;

async function scanningDevice() {
  const device = await installedDevice();
  const { machine, server } = device;
  const addVolume = (letter: string) => machine.addVolume(`${letter}:`, { size: TB, free: 0 });
  /** The server wants each of the volumes until it has its scan. */
  async function scan(...volumes) {
    const scans = new Map();
    server.always.reports = (body) => {
      for (const one of body.scans ?? []) scans.set(one.volumeId, one);
      return { wants: { scans: volumes.map(({ id }) => id).filter((id) => !scans.has(id)) } };
    };
    await device.report();
    return volumes.map(({ id }) => scans.get(id));
  }
  return { ...device, addVolume, scan };
}

const FILLING: any = { outlook: { trend: 'filling', bytesPerDay: 20 * GB } };
const firstSentence = (scan) => textOf(causeLines(diagnose(scan, 'D:', 'channel'), FILLING)).split('\n')[0];

describe.skipIf(noPowerShell)('the scan', () => {
  test.each([
    ['since the last scan', true],
    ['on a first scan', false],
  ])('names the planted cause first in at least 19 of 20 trees, %s', { timeout: 180_000 }, async (_, compared) => {
    const { machine, addVolume } = await scanningDevice();
    const roots = [...'EFGHIJKLMNOPQRSTUVWX'].map((letter) => addVolume(letter).root!);
    const trees = roots.map((root, seed) => seededTree(root, seed + Number(process.env.TREE_SEED ?? 0), Date.now()));
    const scanAll = async (day: number) => {
      const { output } = await run(
        machine,
        inModule(`$n = 0; foreach ($root in '${roots.join("','")}') {
          $scan = New-Scan $root ${Math.floor(Date.now() / 1000)}; Step-Scan $scan 60; $scan.FinishedAt = ${day} * 86400; $n++
          if (${day} -eq 1) { Save-Scan $scan "tree-$n"; continue }
          $result = New-ScanResult $scan (Read-Scan "tree-$n") @{ Name = $root; DeviceID = 'v'; Capacity = 1TB }
          [Console]::WriteLine((ConvertTo-Json -InputObject $result -Depth 5 -Compress)) }`),
      );
      return output.split('\n').filter(Boolean);
    };
    if (compared) expect(await scanAll(1)).toEqual([]);
    for (const tree of trees) tree.grow({ withChurn: compared });
    const said = (await scanAll(2)).map((line) => firstSentence(JSON.parse(line)));
    const missed = trees.flatMap(({ expected }, n) =>
      `${said[n]} `.includes(` D:\\${expected}. `) ? [] : `${expected}: ${said[n]}`,
    );
    if (process.env.TREE_SEED) console.log(missed);
    expect(missed.length, missed.join('\n')).toBeLessThanOrEqual(1);
  });

  test('is sent when done, and compared with the scan of about a day before', async () => {
    const { machine, addVolume, scan } = await scanningDevice();
    const d = addVolume('D');
    const profile = join(d.root!, 'Staff/owner');
    addProfile(machine, 'owner', 0, { LocalPath: profile });
    const log = put(join(d.root!, 'a/b/c/app.log'), GB);
    put(join(profile, 'Taxes/return.pdf'), 5 * GB, Date.now() - 40 * DAY);
    const [first] = await scan(d);
    expect(first).toMatchObject({ basis: 'written', growth: [{ path: 'a\\b\\c\\app.log', bytes: GB, file: true }] });
    expect(first.files[0]).toEqual({
      path: 'Staff\\owner\\Taxes\\return.pdf',
      bytes: 5 * GB,
      file: true,
      profileDepth: 2,
    });
    for (const [hours, size, growth, since] of [
      [24, 3, 2, 24],
      [4, 4, 3, 28],
      [20, 9, 6, 24],
    ]) {
      machine.clock.advance(hours * HOUR);
      put(log, size * GB);
      expect(await scan(d)).toMatchObject([
        { basis: 'compared', seconds: since * 3600, growth: [{ bytes: growth * GB }] },
      ]);
    }
    for (const name of readdirSync(machine.paths.data))
      if (name.startsWith('scan-')) writeFileSync(join(machine.paths.data, name), 'entry\tcut sho');
    expect(await scan(d)).toMatchObject([{ basis: 'written' }]);
  });

  test('counts OneDrive files that are on the disk, a hard link once, and nothing behind a link', async () => {
    const { machine, addVolume, scan } = await scanningDevice();
    const d = addVolume('D');
    const path = (name: string) => join(d.root!, name);
    put(path('OneDrive/local.doc'), GB);
    put(path('OneDrive/online.doc'), 20 * GB);
    put(path('OneDrive/unlisted/a.doc'), 40 * GB);
    linkSync(put(path('one.dll'), 2 * GB, 1e12), path('other.dll'));
    put(path('copy.dll'), 2 * GB, 1e12);
    put(join(machine.folder, 'elsewhere/a'), 80 * GB);
    symlinkSync(join(machine.folder, 'elsewhere'), path('junction'));
    put(path('refused/a'), 160 * GB);
    // Linux has no cloud attributes, so these names are given those that Windows documents.
    const attributes = `$known = @{ OneDrive = 0x410; refused = 0x410; 'local.doc' = 0x420; 'online.doc' = 0x401620; unlisted = 0x400410 }[$this.Name]
      if ($known) { $known } else { $this.psbase.Attributes }`;
    const linkType = `if ($this.Name -eq 'refused') { throw 'Access is denied.' }
      [Microsoft.PowerShell.Commands.InternalSymbolicLinkLinkCodeMethods]::GetLinkType($this)`;
    const types = "'System.IO.FileInfo', 'System.IO.DirectoryInfo'";
    const data = `${types} | ForEach-Object { $data = [Management.Automation.Runspaces.TypeData]::new($_)
      $data.Members.Add('Attributes', [Management.Automation.Runspaces.ScriptPropertyData]::new('Attributes', { ${attributes} }))
      $data.Members.Add('LinkType', [Management.Automation.Runspaces.ScriptPropertyData]::new('LinkType', { ${linkType} })); $data }`;
    await run(machine, `$global:cloud = ${data}; Update-TypeData -Force -TypeData $global:cloud`);
    const [result] = await scan(d).finally(() =>
      run(machine, '$global:cloud | ForEach-Object { Remove-TypeData -TypeData $_ }'),
    );
    expect(result.counted).toBe(5 * GB);
  });

  test('resumes from its file, even inside a folder, and keeps its summary small', async () => {
    const { machine, addVolume } = await scanningDevice();
    const { root } = addVolume('D');
    for (let n = 0; n < 4200; n++)
      put(join(root!, n < 2500 ? 'Count' : `deep/${n % 30}/${n % 7}`, `${n}`), MB + n * 1024);
    const { output } = await run(
      machine,
      inModule(`$scan = New-Scan '${root}' 0
        for ($turns = 0; $scan.Pending.Count; $turns++) { Step-Scan $scan 0; Save-Scan $scan 'turn'; $scan = Read-Scan 'turn' }
        $turns, $scan.Bytes, $scan.Entries['Count'][0], $scan.Unreadable, ($scan.Entries.get_Count() -in 100..2000), @(Get-LargestFile $scan)[0] -join ' '`),
    );
    const sum = (count: number) => count * MB + (1024 * count * (count - 1)) / 2;
    expect(output.trim()).toBe(`5 ${sum(4200)} ${sum(2500)} 0 True deep/29/6/4199`);
  });

  test('gives way to a step, outlasts a failed report, and rests after a refusal', async () => {
    const { machine, server, addVolume, report } = await scanningDevice();
    const d = addVolume('D');
    put(join(d.root!, 'a'), GB);
    const wants = { scans: [d.id] };
    server.queued.reports.push({ wants, step: { id: 'step', step: 'unknown' } }, { wants }, 'drop');
    await runAgent(machine);
    const sent = () =>
      server.bodies('reports').map(({ stepResult, scans }) => stepResult?.id ?? scans?.[0].counted ?? 0);
    expect(sent()).toEqual([0, 'step', GB]);
    put(join(d.root!, 'b'), GB);
    server.always.reports = () => ({ wants });
    await runAgent(machine);
    await report();
    expect(sent()).toEqual([0, 'step', GB, GB, 0]);
  });
});
