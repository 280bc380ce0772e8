// The programs of System32, on a German Windows: no label can be relied on.
import { existsSync, readFileSync } from 'node:fs';
import { type Machine, writeFile } from './machine.js';

type Program = (machine: Machine, args: string[]) => string[] | number | undefined;

export const programs: Record<string, Program> = {
  'ReAgentc.exe': ({ winRe }) => [
    `    Windows RE-Status:         ${winRe ? 'Aktiviert' : 'Deaktiviert'}`,
    `    Windows RE-Ort:            ${winRe ? '\\\\?\\GLOBALROOT\\device\\harddisk0\\partition4\\Recovery\\WindowsRE' : ''}`,
  ],
  'dsregcmd.exe': ({ entraDeviceId }) => [
    `             AzureAdJoined : ${entraDeviceId ? 'YES' : 'NO'}`,
    ...(entraDeviceId ? [`                  DeviceId : ${entraDeviceId}`] : []),
    '         WorkplaceDeviceId : 00000000-0000-4000-8000-000000000000',
  ],
  'diskpart.exe': (machine, [, script]) => {
    const pattern =
      /^create vdisk file="(.+)" maximum=256 type=fixed\r\nselect vdisk file="\1"\r\nattach vdisk\r\ncreate partition primary\r\nformat fs=ntfs quick label=(\S+)$/;
    const [, image, label] = pattern.exec(readFileSync(script, 'utf8')) ?? [];
    if (!image) throw new Error('The script could touch a real disk');
    if (existsSync(image)) return 4;
    machine.addVolume(null, { image: writeFile(image), label, size: 255 * 2 ** 20, free: 240 * 2 ** 20 });
  },
  'shutdown.exe': (machine, args) => {
    if (!args.includes('/r')) throw new Error('The device would stay off');
    if (machine.restart) return 1190;
    const after = (flag: string) => args[args.indexOf(flag) + 1];
    machine.restart = { at: machine.clock.now() + 1000 * Number(after('/t')), notice: after('/c') };
  },
  'taskkill.exe': (_, args) => {
    if (!args.includes('/T')) throw new Error("The script's own programs would run on");
    process.kill(Number(args[args.indexOf('/PID') + 1]), 'SIGKILL');
    return [];
  },
  'w32tm.exe': () => [],
  'Dism.exe': ({ c }) => {
    c.free += 3_000_000;
    return 3010;
  },
  'powershell.exe': () => ['Printed by the 64-bit process'],
};
