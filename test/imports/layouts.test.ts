// Known records are written in random layouts, and must come back the same.
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { GB, KB, MB } from '../../services/model/bytes.js';
import { DAY } from '../../services/model/time.js';
import { containers } from '../files/containers.js';
import { historyOf } from '../files/saved.js';
import { guidOf, passwordOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';
import { hashOf, importOne, vault } from './samples.js';

const pick = fc.constantFrom;
const iso = (at: number) => new Date(at).toISOString();
const spellings: Record<string, (at: number) => string> = {
  iso,
  unix: (at) => `${at / 1000}`,
  sql: (at) => iso(at).replace('T', ' ').slice(0, -1),
  ...Object.fromEntries(
    ['en-US', 'en-GB', 'de-DE', 'nl-NL', 'ja-JP'].map((locale) => [
      locale,
      (at) => new Date(at).toLocaleString(locale, { timeZone: 'UTC' }).replace('\u202f', ' '),
    ]),
  ),
};

const layout = fc.record({
  container: pick(...Object.keys(containers)),
  encoding: pick('utf8', 'utf16le', 'utf16be', 'windows1252'),
  addBOM: fc.boolean(),
  newline: pick('\r\n', '\n', '\r'),
  order: fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 6 }),
  spelling: pick(...Object.keys(spellings)),
});

function write(table: string[][], { container, encoding, addBOM, newline, order }) {
  const content = containers[container]!(table.map((cells) => order.map((n) => cells[n])));
  return typeof content === 'string' ? iconv.encode(content.replaceAll('\n', newline), encoding, { addBOM }) : content;
}

test('keys', async () => {
  const world = await createWorld();
  const headings = fc.tuple(
    pick('ComputerName', 'Device Name', 'HOSTNAME'),
    pick('KeyProtectorId', 'Recovery Key ID', 'key_id'),
    pick('RecoveryPassword', 'BitLocker Key', 'Geheim'),
    pick('Created', 'whenCreated'),
    pick('Drive', 'MountPoint'),
    pick('DeviceId', 'Volume GUID'),
  );
  let files = 0;
  const property = fc.asyncProperty(layout, headings, pick('-', ' ', ''), async (style, names, hyphen) => {
    const keys = [3, 24, 25].map((day) => {
      const hostname = `büro-${files}-${day}`;
      return {
        hostname,
        key_id: guidOf(hostname),
        password: passwordOf(hostname),
        created_at: Date.UTC(2023, 3, day, 15, 4, 5),
        mount_point: 'D:',
      };
    });
    files++;
    const rows = keys.map((key) => [
      key.hostname,
      `{${key.key_id.toLowerCase()}}`,
      key.password.replaceAll('-', hyphen),
      spellings[style.spelling]!(key.created_at),
      'D:',
      guidOf(`device ${key.hostname}`),
    ]);
    const isSplit = style.container === 'joined';
    const tally = await importOne(
      world,
      write([names, ...rows], style),
      isSplit && /^(en|nl)/.test(style.spelling) ? { dateOrder: style.spelling === 'en-US' ? 'mdy' : 'dmy' } : {},
    );
    expect(tally).toMatchObject({ added: 3, refused: 0 });
    expect((await vault(world)).filter(({ hostname }) => hostname.startsWith(`büro-${files - 1}-`))).toMatchObject([
      keys[1],
      keys[2],
      keys[0],
    ]);
  });
  await fc.assert(property, { numRuns: 60 });
});

test('histories', async () => {
  const sizes = pick(
    { heading: (name) => name, write: (bytes) => `${bytes}` },
    { heading: (name) => `${name}Bytes`, write: (bytes) => bytes.toLocaleString('de-DE') },
    { heading: (name) => `${name} (GB)`, write: (bytes) => `${bytes / GB}`.replace('.', ',') },
    { heading: (name) => `${name}_MB`, write: (bytes) => (bytes / MB).toLocaleString('en-US') },
    { heading: (name) => `${name}KB`, write: (bytes) => `${bytes / KB}` },
    { heading: (name) => name, write: (bytes) => `${bytes / GB} GiB` },
  );
  const headings = fc.tuple(
    pick('ComputerName', 'Server'),
    pick('DeviceID', 'Drive', 'Volume'),
    pick('Date', 'Timestamp'),
    pick('Free', 'FreeSpace', 'Available'),
    pick('Size', 'Capacity', 'Total'),
  );
  const property = fc.asyncProperty(
    layout,
    headings,
    sizes,
    async (style, [computer, drive, time, free, size], unit) => {
      const samples = [0, 1, 2, 3].flatMap((n) =>
        ['SQL01', 'WEB01'].map((name, k) => ({
          computer: name,
          drive: 'C',
          at: Date.UTC(2026, 10, 20, 8) + n * DAY,
          free: (90.5 + 100 * k - n) * GB,
          size: 238 * GB,
        })),
      );
      const rows = samples.map((one) => [
        one.computer,
        'C:',
        spellings[style.spelling]!(one.at),
        unit.write(one.free),
        unit.write(one.size),
        'NTFS',
      ]);
      const read = await historyOf(
        write([[computer, drive, time, unit.heading(free), unit.heading(size), 'FileSystem'], ...rows], style),
      );
      expect(read.rows).toMatchObject(samples);
      expect(read.reading.ignored).toContain('FileSystem');
    },
  );
  await fc.assert(property, { numRuns: 150 });
});

test('hardware hashes', async () => {
  const world = await createWorld();
  let files = 0;
  const hash = Buffer.from(hashOf('hash'), 'base64').subarray(1).toString('base64');
  const property = fc.asyncProperty(layout, fc.boolean(), async (style, padded) => {
    const serials = [`SN${files++}`, `SN${files++}`];
    const rows = serials.map((serial) => [
      serial,
      '',
      padded ? hash : hash.replace(/=+$/, ''),
      'Büro',
      'owner@example.com',
      'LENOVO',
    ]);
    await importOne(
      world,
      write(
        [
          ['Device Serial Number', 'Windows Product ID', 'Hardware Hash', 'Group Tag', 'Assigned User', 'Manufacturer'],
          ...rows,
        ],
        style,
      ),
    );
    const stored = await world.context.db
      .selectFrom('hardware_hashes')
      .selectAll()
      .where('serial', 'in', serials)
      .execute();
    expect(stored).toMatchObject(serials.map(() => ({ hash, group_tag: 'Büro', assigned_user: 'owner@example.com' })));
  });
  await fc.assert(property, { numRuns: 30 });
});
