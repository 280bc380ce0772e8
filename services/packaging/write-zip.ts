// Writes a zip piece by piece. fflate cannot write Zip64, which anything past 4 GB or 65,535 files needs.
import { constants, crc32, deflateRawSync } from 'node:zlib';
import { GB, KB } from '../model/bytes.js';

export interface ZipEntry {
  path: string;
  modified: Date;
  /** Its sizes take eight bytes. A header is written before its content, so this is decided from an estimate. */
  large: boolean;
  /** A deflated entry states its checksum and sizes after its content, and a stored one before. */
  deflated: boolean;
  crc: number;
  size: number;
  packedSize: number;
  offset: number;
}

export interface ZipSource {
  /** With forward slashes. That of a folder ends in one. */
  path: string;
  modified: Date;
  size: number;
  read(): Iterable<Buffer>;
}

const [MAX_16, MAX_32] = [0xffff, 0xffffffff];
const [SIZES_FOLLOW, UTF8_NAME] = [0x8, 0x800];
const [PLAIN_VERSION, ZIP64_VERSION] = [20, 45];
const LAST_BLOCK = Buffer.from([3, 0]);
const SAMPLE_BYTES = 8 * KB;

/** With room to spare, because deflating can make content a little larger. */
export const isLarge = (size: number): boolean => size > 3.9 * GB;

/** Little-endian numbers, each with its width in bytes. */
function fields(...values: [width: 2 | 4 | 8, value: number][]): Buffer {
  const bytes = Buffer.alloc(values.reduce((sum, [width]) => sum + width, 0));
  let at = 0;
  for (const [width, value] of values)
    at = width === 8 ? bytes.writeBigUInt64LE(BigInt(value), at) : bytes.writeUIntLE(value, at, width);
  return bytes;
}

function dosTime(date: Date): number {
  const year = Math.min(Math.max(date.getFullYear() - 1980, 0), 127);
  const day = (year << 9) | ((date.getMonth() + 1) << 5) | date.getDate();
  return day * 0x10000 + ((date.getHours() << 11) | (date.getMinutes() << 5) | (date.getSeconds() >> 1));
}

const zip64Extra = (...values: number[]): Buffer =>
  Buffer.concat([fields([2, 1], [2, 8 * values.length]), ...values.map((value) => fields([8, value]))]);

/** What the header of an entry and its line in the directory have in common. */
function description(entry: ZipEntry, extra: Buffer): Buffer {
  const zip64 = extra.length > 0;
  return fields(
    [2, zip64 ? ZIP64_VERSION : PLAIN_VERSION],
    [2, UTF8_NAME | (entry.deflated ? SIZES_FOLLOW : 0)],
    [2, entry.deflated ? 8 : 0],
    [4, dosTime(entry.modified)],
    [4, entry.crc],
    [4, zip64 ? MAX_32 : entry.packedSize],
    [4, zip64 ? MAX_32 : entry.size],
    [2, Buffer.byteLength(entry.path)],
    [2, extra.length],
  );
}

export function newEntry(path: string, offset: number, known: Partial<ZipEntry> = {}): ZipEntry {
  return {
    path,
    offset,
    modified: new Date(),
    large: false,
    deflated: false,
    crc: 0,
    size: 0,
    packedSize: 0,
    ...known,
  };
}

export function headerOf(entry: ZipEntry): Buffer {
  const extra = entry.large ? zip64Extra(entry.size, entry.packedSize) : Buffer.alloc(0);
  return Buffer.concat([fields([4, 0x04034b50]), description(entry, extra), Buffer.from(entry.path), extra]);
}

/** All that follows the last entry, which ends at `offset`. */
export function* directoryOf(entries: ZipEntry[], offset: number): Generator<Buffer> {
  let size = 0;
  for (const entry of entries) {
    const zip64 = entry.large || entry.offset >= MAX_32;
    const extra = zip64 ? zip64Extra(entry.size, entry.packedSize, entry.offset) : Buffer.alloc(0);
    const line = Buffer.concat([
      fields([4, 0x02014b50], [2, ZIP64_VERSION]),
      description(entry, extra),
      // No comment, the first disk, and no attributes.
      Buffer.alloc(10),
      fields([4, zip64 ? MAX_32 : entry.offset]),
      Buffer.from(entry.path),
      extra,
    ]);
    size += line.length;
    yield line;
  }
  const count = entries.length;
  if (count >= MAX_16 || offset >= MAX_32 || entries.some(({ large }) => large)) {
    yield fields([4, 0x06064b50], [8, 44], [2, ZIP64_VERSION], [2, ZIP64_VERSION], [8, 0]);
    yield fields([8, count], [8, count], [8, size], [8, offset]);
    yield fields([4, 0x07064b50], [4, 0], [8, offset + size], [4, 1]);
  }
  const stated = Math.min(count, MAX_16);
  yield fields([4, 0x06054b50], [4, 0], [2, stated], [2, stated], [4, size], [4, Math.min(offset, MAX_32)], [2, 0]);
}

/** Flushed blocks can be joined into one stream. Most installers are compressed already, so a sample decides whether to try. */
function deflate(chunk: Buffer): Buffer {
  const sample = chunk.subarray(chunk.length >> 1).subarray(0, SAMPLE_BYTES);
  const isDense = sample.length === SAMPLE_BYTES && deflateRawSync(sample).length >= SAMPLE_BYTES;
  return deflateRawSync(chunk, { level: isDense ? 0 : 6, finishFlush: constants.Z_SYNC_FLUSH });
}

function* piecesOf(source: ZipSource, entry: ZipEntry): Generator<Buffer> {
  yield headerOf(entry);
  for (const chunk of source.read()) {
    const packed = deflate(chunk);
    entry.crc = crc32(chunk, entry.crc);
    entry.size += chunk.length;
    entry.packedSize += packed.length;
    yield packed;
  }
  if (!entry.deflated) return;
  entry.packedSize += LAST_BLOCK.length;
  const width = entry.large ? 8 : 4;
  yield Buffer.concat([
    LAST_BLOCK,
    fields([4, 0x08074b50], [4, entry.crc], [width, entry.packedSize], [width, entry.size]),
  ]);
}

export function* zipOf(sources: Iterable<ZipSource>): Generator<Buffer> {
  const entries: ZipEntry[] = [];
  let offset = 0;
  for (const source of sources) {
    const { path, modified, size } = source;
    const entry = newEntry(path, offset, { modified, large: isLarge(size), deflated: size > 0 });
    entries.push(entry);
    for (const piece of piecesOf(source, entry)) {
      offset += piece.length;
      yield piece;
    }
  }
  yield* directoryOf(entries, offset);
}

/** The product of two polynomials, modulo that of CRC-32. The highest bit is x to the power of 0. */
function multiply(a: number, b: number): number {
  let product = 0;
  for (let bit = 31, term = b; bit >= 0; bit--, term = (term >>> 1) ^ (term & 1 ? 0xedb88320 : 0))
    if ((a >>> bit) & 1) product ^= term;
  return product >>> 0;
}

/** The CRC-32 of two parts in a row, from that of each, for a first part that is known last. */
export function joinedCrc(first: number, second: number, secondLength: number): number {
  let shifted = first;
  for (let left = secondLength, power = 1 << 23; left > 0; left = Math.floor(left / 2), power = multiply(power, power))
    if (left % 2) shifted = multiply(power, shifted);
  return (shifted ^ second) >>> 0;
}
