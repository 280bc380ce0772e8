// The stored form of a history: a format byte, the size (-1 if unknown), the count, the two columns, then any
// daily lows.
// A column is its unit, then the steps from value to value in that unit, less the usual step.
// Every number is a signed varint.
import type { History, Sample } from './types.js';

/** The format byte has a bit for each part that is present. */
const SAMPLES = 0b01;
const SAMPLES_AND_LOWS = 0b11;
const LONGEST_VARINT = 8;
/** Clocks often count whole seconds and file systems whole clusters, which saves over a byte on each value. */
const TIME_UNIT = 1000;
const SPACE_UNIT = 4096;
const USUAL_TIME_STEP = 1_800_000;
const ORIGIN: Sample = { at: 0, free: 0 };

interface Cursor {
  bytes: Uint8Array;
  offset: number;
}

/** The first byte holds the sign and six bits, the others seven bits each. */
function write(cursor: Cursor, value: number): void {
  const { bytes } = cursor;
  let { offset } = cursor;
  const magnitude = Math.abs(value);
  // Bit operators take 32 bits, so the number is cut in two where its fourth byte ends.
  const high = Math.floor(magnitude / 2 ** 27);
  let low = (magnitude - high * 2 ** 27) | 0;
  low = (low << 1) | (value < 0 ? 1 : 0);
  if (high > 0) {
    for (let n = 0; n < 4; n++, low >>= 7) bytes[offset++] = low | 0x80;
    low = high | 0;
  }
  for (; low > 0x7f; low >>= 7) bytes[offset++] = low | 0x80;
  bytes[offset++] = low;
  cursor.offset = offset;
}

function read(cursor: Cursor): number {
  const { bytes } = cursor;
  let { offset } = cursor;
  let low = 0;
  let high = 0;
  for (let shift = 0, byte = 0x80; byte > 0x7f; shift += 7) {
    byte = bytes[offset++] ?? 0;
    if (shift < 28) low |= (byte & 0x7f) << shift;
    else high |= (byte & 0x7f) << (shift - 28);
  }
  cursor.offset = offset;
  return (high * 2 ** 27 + (low >> 1)) * (1 - 2 * (low & 1));
}

/** Starts again with a unit of 1 at the first value that is no multiple of the given one. */
function writeColumn(cursor: Cursor, values: Float64Array, unit: number, usualStep: number): void {
  const start = cursor.offset;
  write(cursor, unit);
  for (let n = 0, previous = 0; n < values.length; n++) {
    const step = ((values[n] as number) - previous - usualStep) / unit;
    if (unit > 1 && Math.floor(step) !== step) {
      cursor.offset = start;
      writeColumn(cursor, values, 1, usualStep);
      return;
    }
    write(cursor, step);
    previous = values[n] as number;
  }
}

function readColumn(cursor: Cursor, values: Float64Array, usualStep: number): Float64Array {
  const unit = read(cursor);
  for (let n = 0, value = 0; n < values.length; n++) {
    value += read(cursor) * unit + usualStep;
    values[n] = value;
  }
  return values;
}

/** Daily lows are few, so they are written as they come: the steps in time and in free space, in turn. */
function writeLows(cursor: Cursor, lows: Sample[]): void {
  write(cursor, lows.length);
  let previous = ORIGIN;
  for (const low of lows) {
    write(cursor, low.at - previous.at);
    write(cursor, low.free - previous.free);
    previous = low;
  }
}

const readCount = (cursor: Cursor): number => Math.min(Math.abs(read(cursor)), cursor.bytes.length);

function readLows(cursor: Cursor): Sample[] {
  const lows: Sample[] = [];
  for (let left = readCount(cursor), low = ORIGIN; left > 0; left--) {
    low = { at: low.at + read(cursor), free: low.free + read(cursor) };
    lows.push(low);
  }
  return lows;
}

/** Room for the worst case, which is several times the usual one. Every report would otherwise allocate it afresh. */
let scratch = Buffer.alloc(0);

export function encodeHistory(history: History): Uint8Array {
  const lows = history.earlier ?? [];
  const worstCase = 1 + (5 + 2 * (history.at.length + lows.length)) * LONGEST_VARINT;
  if (scratch.length < worstCase) scratch = Buffer.alloc(worstCase);
  const cursor = { bytes: scratch, offset: 1 };
  cursor.bytes[0] = lows.length > 0 ? SAMPLES_AND_LOWS : SAMPLES;
  write(cursor, history.size ?? -1);
  write(cursor, history.at.length);
  writeColumn(cursor, history.at, TIME_UNIT, USUAL_TIME_STEP);
  writeColumn(cursor, history.free, SPACE_UNIT, 0);
  if (lows.length > 0) writeLows(cursor, lows);
  return Buffer.from(scratch.subarray(0, cursor.offset));
}

/** Null is a volume without history. */
export function decodeHistory(bytes: Uint8Array | null): History {
  if (!bytes?.length) return { size: null, at: new Float64Array(0), free: new Float64Array(0), earlier: [] };
  if (bytes[0] !== SAMPLES && bytes[0] !== SAMPLES_AND_LOWS)
    throw new Error(`A stored history has format ${bytes[0]}. Upgrade Drivewarden to read it.`);
  const cursor = { bytes, offset: 1 };
  const size = read(cursor);
  const count = readCount(cursor);
  const values = new Float64Array(2 * count);
  const at = readColumn(cursor, values.subarray(0, count), USUAL_TIME_STEP);
  const free = readColumn(cursor, values.subarray(count), 0);
  const earlier = bytes[0] === SAMPLES_AND_LOWS ? readLows(cursor) : [];
  if (cursor.offset !== bytes.length)
    throw new Error('A stored history is damaged. Restore the database from a backup.');
  return { size: size < 0 ? null : size, at, free, earlier };
}
