// Reads single streams of a compound file ([MS-CFB]), the container of an MSI. The usual library loads the whole file,
// and an MSI can hold gigabytes.
import { fstatSync, readSync } from 'node:fs';
import { MB } from '../model/bytes.js';

const SIGNATURE = 'd0cf11e0a1b11ae1';
/** Sector numbers from here on are marks, such as the end of a chain. */
const MARKS = 0xfffffffa;
const [HEADER_BYTES, ENTRY_BYTES, MINI_SECTOR_BYTES, MINI_STREAM_BELOW] = [512, 128, 64, 4096];
const MAX_STREAM_BYTES = 64 * MB;
const STREAM = 2;

const numbersIn = (bytes: Buffer): number[] =>
  Array.from({ length: bytes.length / 4 }, (_, n) => bytes.readUInt32LE(4 * n));

function chain(start: number, next: (sector: number) => number, limit: number): number[] {
  const sectors = new Set<number>();
  for (let sector = start; sector < MARKS; sector = next(sector)) {
    if (sectors.has(sector) || sectors.size > limit) throw new Error('a chain of its sectors has no end');
    sectors.add(sector);
  }
  return [...sectors];
}

/** The streams at the top level by name, each as a function that reads it. */
export function streamsOf(file: number): Map<string, () => Buffer> {
  const bytesAt = (position: number, length: number): Buffer => {
    const bytes = Buffer.alloc(length);
    if (readSync(file, bytes, 0, length, position) === 0) throw new Error('it is cut off');
    return bytes;
  };
  const header = bytesAt(0, HEADER_BYTES);
  const sectorBytes = 2 ** header.readUInt16LE(30);
  if (header.toString('hex', 0, 8) !== SIGNATURE || ![512, 4096].includes(sectorBytes))
    throw new Error('it is another kind of file');
  const limit = Math.min(fstatSync(file).size, MAX_STREAM_BYTES) / sectorBytes;
  const sector = (number: number): Buffer => bytesAt((number + 1) * sectorBytes, sectorBytes);

  const indexes = chain(header.readUInt32LE(68), (number) => sector(number).readUInt32LE(sectorBytes - 4), limit);
  const tableSectors = [header.subarray(76), ...indexes.map((number) => sector(number).subarray(0, -4))].flatMap(
    numbersIn,
  );
  function next(number: number): number {
    const holder = tableSectors[Math.floor((4 * number) / sectorBytes)] ?? MARKS;
    return bytesAt((holder + 1) * sectorBytes + ((4 * number) % sectorBytes), 4).readUInt32LE();
  }
  const sectorsFrom = (start: number): Buffer => Buffer.concat(chain(start, next, limit).map(sector));

  const directory = sectorsFrom(header.readUInt32LE(48));
  // Small streams share one stream, which has a table of its own.
  const [miniTable, miniStream] = [sectorsFrom(header.readUInt32LE(60)), sectorsFrom(directory.readUInt32LE(116))];
  function miniSectorsFrom(start: number): Buffer {
    const numbers = chain(start, (number) => miniTable.readUInt32LE(4 * number), miniTable.length);
    return Buffer.concat(
      numbers.map((number) => miniStream.subarray(number * MINI_SECTOR_BYTES, (number + 1) * MINI_SECTOR_BYTES)),
    );
  }
  function contentOf(entry: Buffer): Buffer {
    const [start, size] = [entry.readUInt32LE(116), entry.readUInt32LE(120)];
    const content =
      size === 0 ? Buffer.alloc(0) : size < MINI_STREAM_BELOW ? miniSectorsFrom(start) : sectorsFrom(start);
    if (content.length < size) throw new Error('it is cut off');
    return content.subarray(0, size);
  }

  // Only the root's children count: an embedded language transform has streams of the same names.
  const streams = new Map<string, () => Buffer>();
  const children = new Set([directory.readUInt32LE(76)]);
  for (const number of children) {
    if (number >= MARKS) continue;
    const entry = directory.subarray(number * ENTRY_BYTES, (number + 1) * ENTRY_BYTES);
    children.add(entry.readUInt32LE(68)).add(entry.readUInt32LE(72));
    if (entry[66] === STREAM)
      streams.set(entry.toString('utf16le', 0, entry.readUInt16LE(64) - 2), () => contentOf(entry));
  }
  return streams;
}
