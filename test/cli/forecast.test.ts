import { readFileSync, statfsSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { saved } from '../files/saved.js';
import { drivewarden, scratchFolder } from '../support/cli.js';

/** By default 48 hourly samples that lose 6 GB a day, and reach zero 200 hours after the first. */
function history({ drive = 'C', count = 48, step = 250e6, seconds = 3600, extra = {} } = {}) {
  const rows = Array.from({ length: count }, (_, n) => [
    drive,
    50e9 - n * step,
    1_796_000_000 + n * seconds,
    ...Object.values(extra),
  ]);
  return [['DriveLetter', 'SizeRemaining', 'Epoch', ...Object.keys(extra)], ...rows].join('\n');
}

const ANSWER = {
  driveLetter: 'C',
  exhaustionEstimationDate: '2026-12-08T08:53:20Z',
  exhaustionEstimationSeconds: 550_800,
  estimatedLeadSpace: 42e9,
};

async function forecast(content, ...flags) {
  const { stdout, stderr, code } = await drivewarden(['forecast', '--json', ...flags, saved(content, 'C.csv')]);
  expect(code, stderr).toBe(0);
  return { results: JSON.parse(stdout), stderr };
}

test.each(['linear', 'auto'])('%s extends a straight line', async (method) => {
  expect((await forecast(history(), '--method', method)).results).toEqual([
    { file: expect.stringMatching(/C\.csv$/), ...ANSWER },
  ]);
});

test('a file from German PowerShell gives the same answer', async () => {
  const text = `#TYPE X\r\n${history()
    .replaceAll(',', ';')
    .replace(/(?<=\d)$/gm, ',00000')}`;
  expect((await forecast(iconv.encode(text, 'utf16le', { addBOM: true }))).results).toMatchObject([ANSWER]);
});

test('linear is least squares, not a line through the ends', async () => {
  const text = 'Epoch,SizeRemaining\n1796000000,900\n1796003600,900\n1796007200,300';
  const { results } = await forecast(text, '--method', 'linear', '-s', '3', '-l', '1');
  expect(results).toMatchObject([{ exhaustionEstimationSeconds: 4800, estimatedLeadSpace: 7200 }]);
});

test('--as-of leaves out later samples and counts from there', async () => {
  const { results } = await forecast(`${history()}\nC,9,1796400000`, '--as-of', '2026-12-03T08:53:20Z');
  expect(results).toMatchObject([{ ...ANSWER, exhaustionEstimationSeconds: 5 * 86_400 }]);
});

test('a stray sample from the future is left out', async () => {
  const { results, stderr } = await forecast(`${history()}\nC,9,7000000000`);
  expect(results).toMatchObject([ANSWER]);
  expect(stderr).toContain('line 50: left out 1 sample from the future');
});

test.each([
  ['too little history', { count: 29 }, [], ['-s', '29']],
  ['too little history', { seconds: 600 }, [], ['--minimum-samples', '16']],
  ['too little history', {}, ['-r', '1'], ['--days-to-report', '2']],
  ['not filling up', { step: -1e6 }, [], ['-f']],
  ['within three years', { step: 1e6 }, [], ['--force']],
  ['is excluded', {}, ['-e', 'D', 'c'], ['--exclude-drive-letters', 'D,E']],
  ['smaller than 100 GB', { extra: { Size: 64e9 } }, ['-m', '100GB'], ['--minimum-size', '60MB']],
  ['is not selected', { extra: { DriveType: 'Removable' } }, [], ['-d', 'Fixed', 'removable']],
  ['no drive letter', { drive: '5d1c0c57-2a39-4f0e-8d53-7b6a0e9f1a01' }, [], ['-u']],
])('skips for "%s" %j with %j, but not with %j', async (reason, shape, skipping, including) => {
  const run = (flags) => forecast(history(shape), '--method', 'linear', ...flags);
  expect(await run(skipping)).toEqual({ results: [], stderr: expect.stringContaining(reason) });
  expect((await run(including)).results).toHaveLength(1);
});

test('a recovery volume is always skipped, and --quiet says nothing', async () => {
  expect(await forecast(history({ drive: '0' }), '-u', '-f', '-q')).toEqual({ results: [], stderr: '' });
});

test('a flat line has no date even when forced', async () => {
  const { results } = await forecast(history({ step: 0 }), '--method', 'linear', '-f');
  expect(results).toMatchObject([{ exhaustionEstimationDate: null, exhaustionEstimationSeconds: null }]);
});

test('each computer has its own forecast, in the unit that a flag names, and a bad row costs only itself', async () => {
  const rows = Array.from({ length: 48 }, (_, n) => [
    `A,C:,${200 - n},${1_796_000_000 + n * 3600}`,
    `B,C:,${400 - n},${1_796_000_000 + n * 3600}`,
  ]);
  const { results, stderr } = await forecast(
    ['Server,DeviceID,Free,Time', 'A,C:,much,1796000000', ...rows.flat()].join('\n'),
    '--unit',
    'gb',
    '--method',
    'linear',
  );
  expect(results).toMatchObject([
    { computer: 'A', exhaustionEstimationSeconds: 153 * 3600 },
    { computer: 'B', exhaustionEstimationSeconds: 353 * 3600 },
  ]);
  expect(stderr).toMatch(/Free is free \(in GB\).*line 2: left out/s);
});

test('a volume of 21 PB is read', async () => {
  const rows = Array.from({ length: 48 }, (_, n) => `C,${2e16 - n * 1e14},${1_796_000_000 + n * 3600},${21 * 2 ** 50}`);
  const { results } = await forecast(['DriveLetter,SizeRemaining,Epoch,Size', ...rows].join('\n'));
  expect(results[0].exhaustionEstimationSeconds / 3600).toBeCloseTo(153, 0);
});

test('a table says that a volume is full, that a history is old, and how many sparse samples it needs', async () => {
  const full = Array.from({ length: 48 }, (_, n) => `C,0,${1_700_000_000 + n * 3600},${2 ** 40}`);
  const weekly = [0, 1, 2].map((n) => `D,${(3 - n) * 2 ** 38},${1_700_000_000 + n * 604_800},${2 ** 40}`);
  const file = saved(['DriveLetter,SizeRemaining,Epoch,Size', ...full, ...weekly].join('\n'), 'old.csv');
  const { stdout, stderr } = await drivewarden(['forecast', file]);
  expect(stdout).toMatch(/critical +Full *\n.*or 4 that are a day or more apart/);
  expect(stderr).toContain('C is forecast as of its last sample, 2023-11-16');
});

test('a folder becomes a table', async () => {
  const folder = dirname(saved(history(), 'C.csv'));
  writeFileSync(join(folder, 'D.CSV'), history({ drive: 'D', count: 3 }));
  writeFileSync(join(folder, 'other.csv'), 'a,b');
  const { stdout, stderr } = await drivewarden(['forecast', '--path', folder]);
  expect(stdout).toMatch(
    /C\.csv +C +35\.6 GB +█.*▁ +warning +2026-12-08 08:53 +Full in about 6 days \(between 4 and 10\)\. Growing 5\.6 GB/,
  );
  expect(stdout).toMatch(/D\.CSV .*Skipped, since it has too little history/);
  expect(stderr).toContain('other.csv: skipped');
});

test('--replay lists warnings from sample to sample', async () => {
  const { results } = await forecast(
    `${history({ extra: { Size: 1e11 } })}\nC,90000000000,1796172800,100000000000`,
    '--replay',
  );
  const { exhaustionEstimationDate } = ANSWER;
  expect(results[0].warnings).toEqual([
    { kind: 'forecast', from: '2026-12-01T08:53:20Z', to: '2026-12-02T00:53:20Z', exhaustionEstimationDate },
  ]);
});

test.each(
  [
    [history(), ['--method', 'magic'], '--method must be one of auto, linear'],
    [history(), ['-s', 'many'], '--minimum-samples must be a whole number'],
    [history(), ['--as-of', '01/02/2026'], 'is a local date'],
    [history(), ['missing.csv'], 'Cannot read missing.csv: there is no such file'],
    [
      `${history({ count: 0 })}\nC,4.9E+10,1796172800`,
      [],
      'line 2: SizeRemaining cannot be read: "4.9E+10" was rounded',
    ],
    ['DriveLetter,SizeRemaining\nC,5', [], 'line 1: the header lacks Epoch'],
  ].map(([content, flags, message]) => [message, flags, content]),
)('fails with "%s"', async (message, flags, content) => {
  const result = await drivewarden(['forecast', saved(content as string), ...flags]);
  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message as string) });
});

test.each([[[]], [['--replay']]])(
  'a bad file is named, and the rest of the batch is forecast with %j',
  async (flags) => {
    const folder = dirname(saved(`${history({ count: 0 })}\nC,lots,1796172800`, 'A.csv'));
    symlinkSync(join(folder, 'gone'), join(folder, 'B.csv'));
    writeFileSync(join(folder, 'C.csv'), history());
    const { code, stdout, stderr } = await drivewarden(['forecast', '--json', '-q', '-p', folder, ...flags]);
    expect(JSON.parse(stdout)).toMatchObject([{ file: join(folder, 'C.csv') }]);
    expect(stderr).toMatch(/B\.csv.*\n.*A\.csv, line 2: SizeRemaining/);
    expect(code).toBe(1);
  },
);

test('--sample starts a history of this machine, which the same command then forecasts from', async () => {
  const folder = join(scratchFolder(), 'new', 'history');
  const run = () => drivewarden(['forecast', '--sample', '--path', folder]);
  expect(await run()).toMatchObject({ code: 0, stdout: expect.stringContaining('too little history, 1 sample') });
  const file = join(folder, process.platform === 'win32' ? 'C.csv' : 'root.csv');
  const text = readFileSync(file, 'utf8');
  const { blocks, bsize } = statfsSync('/');
  expect(text).toContain(`,${blocks * bsize},Fixed`);
  expect((await run()).stderr).toContain('has one from the last 30 minutes');
  expect(readFileSync(file, 'utf8')).toBe(text);
});
