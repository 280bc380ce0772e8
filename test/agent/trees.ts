// Real folders with seeded noise, and growth planted in them. The files are sparse, so gigabytes cost nothing.
import { closeSync, ftruncateSync, futimesSync, mkdirSync, openSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { GB, MB } from '../../services/model/bytes.js';
import { DAY } from '../../services/model/time.js';

export function put(path: string, bytes: number, written = Date.now()) {
  mkdirSync(dirname(path), { recursive: true });
  const file = openSync(path, 'w');
  ftruncateSync(file, Math.round(bytes));
  futimesSync(file, new Date(written), new Date(written));
  closeSync(file);
  return path;
}

const WORDS = 'app cache data vendor store work queue spool tools agent build media shared state site backup'.split(
  ' ',
);
const TOPS = ['ProgramData', 'Program Files', 'Windows/System32', 'Apps', 'Shares'];

/** Makes a tree. `grow` changes it as a day would, and `expected` is what the card must then name first. */
export function seededTree(root: string, seed: number, now: number) {
  let state = seed * 7919 + 13;
  const random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const pick = (list) => list[Math.floor(random() * list.length)];
  const times = (length: number, make) => Array.from({ length }, (_, n) => make(n));
  const folder = (depth: number) => [pick(TOPS), ...times(depth, () => pick(WORDS))].join('/');
  const file = (path: string, bytes: number, daysOld = 0) => put(join(root, path), bytes, now - daysOld * DAY);

  const noise = times(120, (n) => [`${folder(1 + (n % 4))}/${pick(WORDS)}-${n}.bin`, 4 * GB * random() ** 8]);
  for (const [path, bytes] of noise) file(path, bytes, 5 + 300 * random());
  file('Shares/archive.vhdx', 90 * GB, 100);
  file('Apps/backup/full-20260101.bak', 30 * GB, 7);
  file('Apps/inbox/video.mkv', 20 * GB, 9);
  file('Apps/proxy/access.log', 15 * GB, 5);
  file('Apps/nightly/2026-01-01/all.bak', 25 * GB, 5);

  const size = (3 + 5 * random()) * GB;
  const deep = `${folder(Math.floor(9 * random()))}/planted`;
  const iis = 'inetpub/logs/LogFiles/W3SVC1';
  const one = (path: string, before: number) => [
    path,
    () => before && file(path, before, 4),
    () => file(path, before + size),
  ];
  const many = (path: string, count: number, name) => [
    path,
    () => {},
    () => times(count, (n) => file(`${path}/${name(n)}`, size / count)),
  ];
  const kinds = [
    one(`${deep}/trace.log`, 2 * GB),
    one(`${deep}/image.iso`, 0),
    one(`${deep}/shop_log.ldf`, 40 * GB),
    many(deep, 300, (n) => `${pick(WORDS)}${n}.tmp`),
    many(deep, 12, (n) => `job-${1000 + n}/out/result.dat`),
    many(deep, 9, (n) => `${WORDS[n]}/mail.dat`),
    many('Windows/Temp', 40, (n) => `cab_${n}_2`),
    [
      iis,
      () => times(20, (n) => file(`${iis}/u_ex2610${10 + n}.log`, GB, 25 + n)),
      () => file(`${iis}/u_ex261220.log`, size),
    ],
    [
      'Users/owner/Downloads',
      () => {},
      () => times(3, (n) => file(`Users/owner/Downloads/Private/${WORDS[n]}.zip`, size / 3)),
    ],
    one('ProgramData/Microsoft/Windows/CapabilityAccessManager/CapabilityAccessManager.db-wal', GB),
  ];
  const [expected, prepare, plant] = kinds[seed % kinds.length] as any;
  prepare();

  /** Noise: a rival cause, many small changes both ways, and far larger backups, logs and files that only rotate or move. */
  function grow({ withChurn = true } = {}) {
    plant();
    file(`${folder(2)}/rival.dat`, size * (0.2 + 0.4 * random()));
    for (const [path, bytes] of noise.slice(0, 40))
      if (withChurn) file(path, Math.max(0, bytes + 150 * MB * (random() - 0.4)));
    for (let n = 0; n < 20; n++) file(`${folder(2)}/new-${n}.txt`, 60 * MB * random());
    if (!withChurn) return;
    for (const gone of ['Apps/backup/full-20260101.bak', 'Apps/inbox/video.mkv', 'Apps/nightly/2026-01-01'])
      rmSync(join(root, gone), { recursive: true });
    file('Apps/nightly/2026-01-02/all.bak', 25.2 * GB);
    file('Apps/proxy/access.log.old', 15.1 * GB);
    file('Apps/proxy/access.log', 0.1 * GB);
    file('Apps/backup/full-20260108.bak', 30.1 * GB);
    file('Shares/films/video.mkv', 20 * GB, 9);
  }
  return { grow, expected: expected.replaceAll('/', '\\') };
}
