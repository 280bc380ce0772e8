import { cpSync, existsSync, mkdirSync, renameSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DAY } from '../../services/model/time.js';
import { agentFolder, agentScript, installedDevice, noPowerShell, run } from './harness.js';
import { pass } from './windows/boot.js';
import { addProfile, fill } from './windows/clutter.js';
import { DELIVERY_CACHE } from './windows/edge.js';
import { setRegistry, WindowsError } from './windows/machine.js';

const limits = { tempAgeDays: 7, profileAgeDays: 90, excludeProfiles: [] as string[] };

/** A month has passed, so whatever the test creates is old. */
async function clutteredDevice() {
  const device = await installedDevice();
  const { machine } = device;
  machine.clock.advance(30 * DAY);
  const clean = (target: string, fields = {}) => device.step('clean-up', { target, limits, ...fields });
  async function measure(...volumes) {
    const report = await device.report({ wants: { measurements: { volumeIds: volumes.map(({ id }) => id), limits } } });
    return report.measurements.map(({ targets, ...rest }) => ({
      ...rest,
      targets: Object.fromEntries(targets.map(({ target, bytes }) => [target, bytes])),
    }));
  }
  return { ...device, clean, measure, windows: (path: string) => join(machine.paths.windows, path) };
}

describe.skipIf(noPowerShell)('clean-up', () => {
  test('temp files: frees what it measured, and spares new and open files', async () => {
    const { machine, clean, measure, windows } = await clutteredDevice();
    const user = addProfile(machine, 'owner', 0);
    const old = [
      fill(windows('Temp/[a] $x.tmp'), 100),
      fill(windows('Temp/setup/deep/b'), 20),
      fill(join(user, 'AppData/Local/Temp/c'), 3),
    ];
    const kept = [
      fill(windows('Temp/busy/new'), 5000),
      fill(join(user, 'Documents/d'), 5000),
      fill(windows('Temp/open'), 4000),
    ];
    utimesSync(kept[0], new Date(), new Date(machine.clock.now() - 6 * DAY));
    expect((await measure(machine.c))[0].targets['temp-files']).toBe(4123);
    expect(old.filter(existsSync)).toEqual(old);

    await run(machine, `$global:held = [IO.File]::Open('${kept[2]}', 'Open', 'Read', 'Read')`);
    expect(await clean('temp-files')).toMatchObject({ outcome: 'done', freedBytes: 123 });
    await run(machine, '$global:held.Dispose()');
    expect([...old, ...kept, windows('Temp/setup')].filter(existsSync)).toEqual(kept);
  });

  test('never follows a link: inside the folder, as the folder, above it, or made meanwhile', async () => {
    const { machine, clean, measure, windows } = await clutteredDevice();
    const precious = fill(join(machine.folder, 'elsewhere/Local/Temp/precious'), 1000);
    const link = (target: string, path: string) => {
      mkdirSync(dirname(path), { recursive: true });
      symlinkSync(target, path);
    };
    link(dirname(precious), windows('Temp/folder'));
    link(precious, windows('Temp/file'));
    link(dirname(precious), join(addProfile(machine, 'one', 0), 'AppData/Local/Temp'));
    link(join(machine.folder, 'elsewhere'), join(addProfile(machine, 'two', 0), 'AppData'));
    link(dirname(precious), join(machine.c.root!, '$Recycle.Bin/S-1-5-21-1/$R1'));
    expect((await measure(machine.c))[0].targets).toEqual({ 'temp-files': 0, 'recycle-bin': 0 });

    // The agent reads the clock after it has checked its folders, and before it lists them.
    const swapped = dirname(fill(windows('SystemTemp/precious'), 1));
    let checked = false;
    machine.beforeCall = (name, { ClassName }) => {
      checked ||= ClassName === 'Win32_UserProfile';
      if (!checked || name !== 'Get-Date') return;
      machine.beforeCall = undefined;
      renameSync(swapped, `${swapped}.moved`);
      link(dirname(precious), swapped);
    };
    expect([await clean('temp-files'), await clean('recycle-bin')]).toMatchObject([
      { freedBytes: 0 },
      { freedBytes: 0 },
    ]);
    expect([precious, `${swapped}.moved/precious`].map(existsSync)).toEqual([true, true]);
  });

  test('update cache: emptied with the services stopped, and not while a restart is pending', async () => {
    const { machine, clean, windows } = await clutteredDevice();
    const [download, history] = [
      fill(windows('SoftwareDistribution/Download/a/b.cab'), 700),
      fill(windows('SoftwareDistribution/DataStore/db'), 9),
    ];
    const pending = 'HKLM:\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion\\WindowsUpdate\\Auto Update\\RebootRequired';
    setRegistry(machine, pending, {});
    expect(await clean('update-cache')).toMatchObject({
      freedBytes: 0,
      message: expect.stringContaining('restart is pending'),
    });
    machine.registry.delete(pending.toLowerCase());
    const seen: unknown[] = [];
    machine.afterCall = (name, { Name }) => /^St.*-Service/.test(name) && seen.push([name, Name, existsSync(download)]);
    expect((await clean('update-cache')).freedBytes).toBe(700);
    expect(seen).toEqual([
      ['Stop-Service', 'wuauserv', true],
      ['Start-Service', 'wuauserv', false],
    ]);
    expect(existsSync(history)).toBe(true);
  });

  test('each volume gets only the targets that lie on it', async () => {
    const { machine, clean, measure, windows } = await clutteredDevice();
    const d = machine.addVolume('D:');
    const temp = fill(windows('Temp/a'), 1);
    fill(windows(`${DELIVERY_CACHE}/a`), 20);
    fill(windows('WinSxS/a'), 300);
    const bin = [machine.c, d].map(({ root }) => fill(join(root!, '$Recycle.Bin/S-1-5-21-1/$R1.doc'), 4000));
    const view = fill(join(d.root!, '$Recycle.Bin/S-1-5-21-1/desktop.ini'), 129);
    setRegistry(machine, 'HKLM:\\SOFTWARE\\Microsoft\\Update Services\\Server\\Setup', {
      ContentDir: dirname(fill(join(d.root!, 'WSUS/a'), 5)),
    });
    expect(await measure(machine.c, d)).toMatchObject([{ volumeId: machine.c.id }, { volumeId: d.id }]);
    expect((await measure(machine.c, d)).map(({ targets }) => targets)).toEqual([
      { 'temp-files': 1, 'delivery-optimization': 20, 'component-store': null, 'recycle-bin': 4000 },
      { 'recycle-bin': 4000, wsus: null },
    ]);

    const freed = async (target: string, { id } = machine.c) => (await clean(target, { volumeId: id })).freedBytes;
    expect([await freed('temp-files', d), await freed('recycle-bin', d), await freed('wsus', d)]).toEqual([
      0, 4000, 7_000_000,
    ]);
    expect([await freed('delivery-optimization'), await freed('component-store'), await freed('wsus')]).toEqual([
      20, 3_000_000, 0,
    ]);
    expect([temp, ...bin, view].map(existsSync)).toEqual([true, true, false, true]);
    expect(machine.commandLines.join()).not.toMatch(/ResetBase/i);

    machine.beforeCall = (_name, { CleanupObsoleteUpdates }) => {
      if (CleanupObsoleteUpdates) throw new WindowsError('Timeout expired.');
    };
    const partial = {
      outcome: 'done',
      freedBytes: 7_000_000,
      message: expect.stringContaining('CleanupObsoleteUpdates: Timeout'),
    };
    expect(await clean('wsus', { volumeId: d.id })).toMatchObject(partial);
  });

  test('stale profiles: never loaded, special, excluded, recent or of unknown age', async () => {
    const { machine, clean } = await clutteredDevice();
    const kept = [
      addProfile(machine, 'recent', 89),
      addProfile(machine, 'loaded', 200, { Loaded: true }),
      addProfile(machine, 'special', 200, { Special: true }),
      addProfile(machine, 'pool', 200, { SID: 'S-1-5-82-1-2-3' }),
      addProfile(machine, 'SVC.backup', 200),
      addProfile(machine, 'kiosk[1]', 200),
      addProfile(machine, 'unknown', undefined),
      addProfile(machine, 'long-session', 10, { sessionDays: 300 }),
    ];
    const stale = [addProfile(machine, 'left', 91), addProfile(machine, 'svcXold', 400, { SID: 'S-1-12-1-1-2-3-4' })];
    const returning = addProfile(machine, 'returning', 200);
    machine.afterCall = (name) =>
      name === 'Remove-CimInstance' && Object.assign(machine.profiles.at(-1)!, { Loaded: true });
    const result = await clean('stale-profiles', { limits: { ...limits, excludeProfiles: ['svc.*', 'kiosk[1]'] } });
    expect(result).toMatchObject({ outcome: 'done', freedBytes: 2000 });
    expect([...kept, ...stale, returning].filter(existsSync)).toEqual([...kept, returning]);
  });

  test('refuses limits that would delete what is in use, and a target that it does not know', async () => {
    const { clean, windows } = await clutteredDevice();
    const file = fill(windows('Temp/a'), 1);
    for (const flaw of [{ tempAgeDays: 0 }, { profileAgeDays: null }, { excludeProfiles: undefined }]) {
      expect((await clean('temp-files', { limits: { ...limits, ...flaw } })).message).toMatch(/^Refused/);
    }
    expect((await clean(windows('Temp'))).message).toMatch(/does not know/);
    expect(existsSync(file)).toBe(true);
  });

  test('reports, dumps and logs: only the old files of their own kind go', async () => {
    const { machine, clean, measure, windows } = await clutteredDevice();
    const root = (path: string) => join(machine.c.root!, path);
    const user = addProfile(machine, 'owner', 0);
    machine.clock.advance(DAY);
    const doomed = {
      'error-reports': [root('ProgramData/Microsoft/Windows/WER/ReportQueue/a/Report.wer')],
      'crash-dumps': [windows('MEMORY.DMP'), windows('Minidump/1.dmp'), join(user, 'AppData/Local/CrashDumps/a.dmp')],
      'servicing-logs': [windows('Logs/CBS/CbsPersist_20260101.cab')],
      'iis-logs': [root('inetpub/logs/LogFiles/W3SVC1/u_ex260101.log')],
      'temp-files': [windows('Temp/a.tmp')],
    };
    const kept = [
      root('inetpub/logs/LogFiles/W3SVC1/u_ex261201.log'),
      root('inetpub/logs/LogFiles/W3SVC1/notes.txt'),
      root('inetpub/logs/LogFiles/incident.log'),
      ...['win.ini', 'Installer/MEMORY.DMP', 'Logs/CBS/CBS.log', 'Temp/shop_log.ldf', 'Temp/E0000001A2B.log'].map(
        windows,
      ),
    ];
    for (const file of [...Object.values(doomed).flat(), ...kept]) fill(file, 10);
    utimesSync(kept[0], new Date(), new Date(machine.clock.now() - 29 * DAY));
    const [{ targets }] = await measure(machine.c);
    for (const [target, files] of Object.entries(doomed))
      expect([targets[target], (await clean(target)).freedBytes], target).toEqual([
        10 * files.length,
        10 * files.length,
      ]);
    expect([...Object.values(doomed).flat(), ...kept].filter(existsSync)).toEqual(kept);
  });

  test("a site's folders come from the agent's package alone, and never hold Windows', users' or databases' files", async () => {
    const { machine, clean, windows } = await clutteredDevice();
    const root = (path: string) => join(machine.c.root!, path);
    const user = root('People/owner');
    addProfile(machine, 'owner', 0, { LocalPath: user });
    const refused = [root(''), windows('Installer'), root('People'), join(user, 'Documents'), root('App/../Windows')];
    const cleanUpFolders = [
      { path: root('App/Logs'), olderThanDays: 14, pattern: '*.log' },
      { path: root('App/Export'), olderThanDays: 7 },
      { path: root('App/Young'), olderThanDays: 60 },
      { path: root('Program Files/App/Logging'), olderThanDays: 1, pattern: '*.log' },
      ...[root('Home'), root('Program Files/App')].map((path) => ({ path, olderThanDays: 1 })),
      ...refused.map((path) => ({ path, olderThanDays: 1 })),
    ];
    const unpacked = join(machine.folder, 'package');
    cpSync(agentFolder, unpacked, { recursive: true });
    writeFileSync(join(unpacked, 'drivewarden.json'), JSON.stringify({ cleanUpFolders }));
    const fromPackage = `Install-DrivewardenAgent '${unpacked}' @{}`;
    // An upgrade from a package without the list keeps it.
    for (const script of [fromPackage, agentScript('Install.ps1')]) expect((await run(machine, script)).code).toBe(0);
    const doomed = ['App/Logs/a.log', 'App/Logs/deep/b.LOG', 'App/Export/c.csv', 'Program Files/App/Logging/d.log'].map(
      root,
    );
    const kept = [
      ...['App/Logs/a.log.keep', 'App/Export/shop.ldf', 'App/Young/a', 'Asked/a'].map(root),
      ...['Home/a/b.doc', 'App/Export/UserData/a/b.doc', 'Program Files/App/a.exe'].map(root),
      windows('Installer/a.msi'),
      join(user, 'Documents/a.doc'),
    ];
    for (const file of [...doomed, ...kept]) fill(file, 10);
    const asked = [{ path: root('Asked'), olderThanDays: 1 }];
    const result = await clean('site-folders', { cleanUpFolders: asked, limits: { ...limits, cleanUpFolders: asked } });
    expect([result.freedBytes, [...doomed, ...kept].filter(existsSync)]).toEqual([40, kept]);
  });

  test('stops measuring when its time is up', async () => {
    const { machine, measure, windows } = await clutteredDevice();
    for (let n = 1; n <= 100; n++) fill(windows(`Temp/${n}/a`), 1);
    const began = machine.clock.now();
    machine.beforeCall = (name) => name === 'Get-Date' && pass(machine, 2);
    expect((await measure(machine.c))[0].targets).toEqual({ 'temp-files': null });
    expect(machine.clock.now() - began).toBeLessThan(180_000);
  });
});
