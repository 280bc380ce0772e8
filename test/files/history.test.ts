import { expect, test } from 'vitest';
import { GB, MB, TB } from '../../services/model/bytes.js';
import { workbook } from './containers.js';
import { historyOf } from './saved.js';

const T = '2026-11-30T08:00:00Z';
const at = Date.parse(T);

test.each([
  ['used space and a size', `Time,Drive,UsedGB,SizeGB\n${T},C:,60,100`, [{ free: 40 * GB, size: 100 * GB }]],
  ['a percentage and a size', `Time,Size (GB),% Free\n${T},200,12.5 %`, [{ free: 25 * GB }]],
  ['a unit in one heading', `Time,CapacityGB,Free\n${T},200,12`, [{ free: 12 * GB }]],
  ['two units', `Time,SizeTB,FreeMB\n${T},2,512`, [{ free: 512 * MB, size: 2 * TB }]],
  ['a full disk', `Time,Size,Free\n${T},${100 * GB},4096`, [{ free: 4096 }]],
  ['21 PB', `Epoch,Size,SizeRemaining\n${T},${21 * 1024 * TB},${20 * 1024 * TB}`, [{ size: 21 * 1024 * TB }]],
  ['a date and a time of day', 'Date;Time;FreeGB\n30.11.2026;08:00;1,5', [{ at, free: 1.5 * GB }]],
  ['a fraction of the size', `Time,SizeGB,PercentFree\n${T},200,0.25`, [{ free: 50 * GB }]],
  ['less than one percent', `Time,SizeGB,PercentFree\n${T},200,0.5 %`, [{ free: GB }]],
  ["df's columns", `Time,1K-blocks,Available,Mounted on\n${T},524288000,25165824,/`, [{ free: 24 * GB, drive: '/' }]],
  [
    "Configuration Manager's headings",
    `Time,SystemName0,DeviceID0,FreeSpace0\n${T},S1,C:,1 GB`,
    [{ computer: 'S1', drive: 'C' }],
  ],
  [
    'a SQL Server instance',
    `Time,ServerName,volume_mount_point,FreeGB\n${T},SQL01\\PROD,D:\\,1`,
    [{ computer: 'SQL01', drive: 'D' }],
  ],
  [
    'a Korean afternoon',
    'Date,Serveur,FreeGB\n2026-11-30 오후 8:00:00,S1,1',
    [{ at: at + 12 * 3_600_000, computer: 'S1' }],
  ],
  ['a Thai year', 'Date,FreeGB\n30/11/2569 08:00,1', [{ at }]],
  ['whole lines in quotes', `"Time,Drive,FreeGB"\n"${T},""C:"",1"`, [{ drive: 'C', free: GB }]],
  [
    'a path in place of a letter',
    `Time,Name,DriveLetter,FreeGB\n${T},D:\\,D:,1\n${T},D:\\Logs\\,,2`,
    [{ drive: 'D' }, { drive: 'D:\\Logs\\' }],
  ],
  ['a mount point', `Time,Name,FreeGB\n${T},C:\\,1\n${T},C:\\Mounts\\A\\,2`, [{ drive: 'C' }, { unassigned: true }]],
  [
    'a column for each drive',
    `Time,C: Free (GB),D_FreeGB\n${T},1,2`,
    [
      { drive: 'C', free: GB },
      { drive: 'D', free: 2 * GB },
    ],
  ],
  [
    'Grafana',
    `Time,sql01 C:,web01 C:\n${T},1 GiB,2 GiB`,
    [
      { computer: 'sql01', free: GB },
      { computer: 'web01', drive: 'C' },
    ],
  ],
  [
    'Performance Monitor',
    [
      '(PDH-CSV 4.0) (W. Europe Standard Time)(-60),\\\\A\\LogicalDisk(E:)\\% Free Space,\\\\A\\LogicalDisk(E:)\\Free Megabytes,\\\\A\\LogicalDisk(_Total)\\Free Megabytes',
      '11/30/2026 08:00:00.000, , , ',
      '11/30/2026 09:00:00.000,5,512,999',
    ].join('\n'),
    [{ empty: true }, { computer: 'A', drive: 'E', at, free: 512 * MB }],
  ],
  [
    'PRTG',
    `Date Time,Date Time(RAW),Free Bytes D:,Free Bytes D:(RAW)\nx,46356.3333333,"1,024 MB",${GB + 512}.0000`,
    [{ drive: 'D', at, free: GB + 512 }],
  ],
  ['wmic', `DeviceID  FreeSpace   Date\nD:        ${GB}  ${T}`, [{ drive: 'D', free: GB }]],
  [
    'a sheet for each server',
    workbook(
      Object.fromEntries(
        ['A1', 'B1'].map((name) => [
          name,
          [
            ['Time', 'Drive', 'FreeGB'],
            [T, 'C', '1.125'],
          ],
        ]),
      ),
    ),
    [{ computer: 'A1', free: 1.125 * GB }, { computer: 'B1' }],
  ],
  [
    'a bad row',
    `Time,FreeGB\n"${T},1\n${T},1,5\nsoon,1\n${T},2`,
    [
      { line: 2, problem: expect.stringContaining('quote') },
      { problem: expect.stringContaining('3 values') },
      { problem: expect.stringContaining('"soon"') },
      { line: 5, free: 2 * GB },
    ],
  ],
])('%s', async (_, content, rows) => {
  expect((await historyOf(content)).rows).toMatchObject(rows);
});

test('the last row of a long file settles the first', async () => {
  const { rows } = await historyOf(`Date;FreeGB\n${'01/11/2026;1,250\n'.repeat(9000)}13/11/2026;1,5`);
  expect([rows.length, rows[0]]).toMatchObject([9001, { at: Date.UTC(2026, 10, 1), free: 1.25 * GB }]);
});

test('rows that are days apart show the order of their dates, and a note says so', async () => {
  const { rows, reading } = await historyOf('Date,FreeGB\n11/2/2026,3\n11/3/2026,2');
  expect([rows[0], reading.notes]).toMatchObject([
    { at: Date.UTC(2026, 10, 2) },
    [expect.stringContaining('--date-order')],
  ]);
});

const mixed = [0, 1, 2, 3].map((n) => `${1_796_000_000 + n * 999},${n % 2 ? 'red,20' : 'blue,90'}`).join('\n');

test.each([
  ['--unit', `Time,Capacity,Free\n${T},238,90`, { unit: 'GB' }, { free: 90 * GB, size: 238 * GB }],
  ['--unit', `Time,Free\n${T},1900000`, { unit: 'MB' }, { free: 1_900_000 * MB }],
  ['--unit', `Time,Size,Free\n${T},${238 * GB},90`, { unit: 'GB' }, { free: 90 * GB, size: 238 * GB }],
  ['--date-order', 'Date,FreeGB\n1/1/2026,1\n2/1/2026,1', { dateOrder: 'mdy' }, { at: Date.UTC(2026, 1, 1) }],
  ['--decimal-mark', `Time;FreeGB\n${T};1,250`, { decimalMark: ',' }, { free: 1.25 * GB }],
  ['--column free', `Time,Rest GB\n${T},1`, { columns: { free: 'rest gb' } }, { free: GB }],
  ['--column free=2', `Time,FreeGB,FreeGB\n${T},1,2`, { columns: { free: '3' } }, { free: 2 * GB }],
  ['--column hostname=Box', `Time,Box,FreeGB\n${mixed}`, { columns: { hostname: 'Box' } }, { computer: 'red' }],
  ['--column ignore=Box', `Time,Box,FreeGB\n${mixed}`, { ignore: ['Box'] }, { computer: undefined }],
])('%s is asked for, and settles it', async (flag, content, options, last) => {
  const outcome = await historyOf(content).then(
    ({ rows }) => JSON.stringify(rows.at(-1)),
    ({ message }) => message,
  );
  expect(outcome).toContain(flag);
  expect((await historyOf(content, options)).rows.at(-1)).toMatchObject(last);
});

test('two histories that no column tells apart are refused', async () => {
  const rows = [90, 20].flatMap((free) => [0, 1, 2].map((n) => `${1_796_000_000 + n * 3600},${free}`));
  await expect(historyOf(`Epoch,FreeGB\n${rows.join('\n')}`)).rejects.toThrow('several computers');
});

test('a local time is read in the zone that the reading names', async () => {
  const content = 'Time,FreeGB\n2026-11-30 09:00,1';
  expect((await historyOf(content)).reading.columns[0]?.as).toBe('in UTC unless you add --time-zone');
  for (const timeZone of ['Europe/Berlin', '+01:00'])
    expect((await historyOf(content, { timeZone })).rows).toMatchObject([{ at }]);
});
