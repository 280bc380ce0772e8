// fflate writes our zips, but checks no CRC and trusts the stated sizes, so it cannot verify one.
import { crc32, inflateRawSync } from 'node:zlib';
import { formatBytes, GB } from '../model/bytes.js';
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';

/** For a package, and for all that one zip in it inflates to. */
export const MAX_BYTES = GB / 4;

const END = Buffer.from('PK\x05\x06', 'latin1');
const DIRECTORY_ENTRY = 0x02014b50;
/** In place of a count of files that only a Zip64 record can hold. */
const ZIP64_COUNT = 0xffff;
const [STORED, DEFLATED] = [0, 8];

export const damaged = (cause: string): Failure =>
  new Failure('invalid', `The package is damaged: ${cause}. Copy or build it again.`);

export const tooLarge = (): Failure =>
  new Failure('too-large', `The package holds more than ${formatBytes(MAX_BYTES)}, which is more than is inspected.`);

/** `at` is its entry in the central directory. */
function contentOf(zip: Buffer, at: number, name: string): Buffer {
  const [method, size, header] = [zip.readUInt16LE(at + 10), zip.readUInt32LE(at + 24), zip.readUInt32LE(at + 42)];
  const shown = cleanText(name, 200);
  if (zip.readUInt16LE(at + 8) & 1 || (method !== STORED && method !== DEFLATED))
    throw new Failure('invalid', `${shown} has a password, or a compression other than deflate. Zip it without.`);
  const start = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
  const packed = zip.subarray(start, start + zip.readUInt32LE(at + 20));
  const content = method === STORED ? packed : inflateRawSync(packed, { maxOutputLength: size + 1 });
  if (content.length === size && crc32(content) === zip.readUInt32LE(at + 16)) return content;
  throw damaged(`${shown} does not match its checksum`);
}

function* filesOf(zip: Buffer, end: number): Generator<[string, Buffer]> {
  let at = zip.readUInt32LE(end + 16);
  let total = 0;
  const count = zip.readUInt16LE(end + 10);
  if (count === ZIP64_COUNT)
    throw new Failure(
      'too-large',
      'The package counts its files in Zip64 format, as one with 65,535 or more does. That is not inspected.',
    );
  for (let left = count; left > 0; left--) {
    if (zip.readUInt32LE(at) !== DIRECTORY_ENTRY) throw damaged('its list of files is broken');
    total += Math.max(zip.readUInt32LE(at + 20), zip.readUInt32LE(at + 24));
    if (total > MAX_BYTES) throw tooLarge();
    const nameEnd = at + 46 + zip.readUInt16LE(at + 28);
    // Some Windows tools write backslashes.
    const name = zip.toString('utf8', at + 46, nameEnd).replaceAll('\\', '/');
    if (!name.endsWith('/')) yield [name, contentOf(zip, at, name)];
    at = nameEnd + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
  }
}

/** Every file by its path, each checked against its size and CRC. */
export function readZip(zip: Buffer): Map<string, Buffer> {
  const end = zip.lastIndexOf(END);
  if (end < 0) throw damaged('it is cut off');
  try {
    return new Map(filesOf(zip, end));
  } catch (error) {
    throw error instanceof Failure ? error : damaged('its zip structure is broken');
  }
}
