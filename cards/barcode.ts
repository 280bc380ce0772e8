// Digits as a Code 128 barcode. The picture is part of the card, so no request for it goes to any server.
import { crc32, deflateSync } from 'node:zlib';
import JsBarcode from 'jsbarcode';
import type { Element } from './elements.js';

const PIXELS_A_BAR = 4;
const HEIGHT = 180;
/** A scanner needs white on both sides, which a dark theme would not give. */
const QUIET_ZONE = '0'.repeat(12);

function chunk(type: string, data: Buffer): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** A greyscale PNG whose rows are all alike. Teams shows no SVG. */
function pngOf(row: number[]): Buffer {
  const header = Buffer.alloc(13);
  header.writeUInt32BE(row.length);
  header.writeUInt32BE(HEIGHT, 4);
  header.writeUInt8(8, 8);
  const pixels = Buffer.concat(Array(HEIGHT).fill(Buffer.from([0, ...row])));
  const signature = Buffer.from('89504e470d0a1a0a', 'hex');
  return Buffer.concat([
    signature,
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(pixels)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** The number of digits must be even. */
export function barcode(digits: string, altText: string): Element {
  const drawn: { encodings?: { data: string }[] } = {};
  JsBarcode(drawn, digits, { format: 'CODE128C' });
  const bars = [...`${QUIET_ZONE}${drawn.encodings?.[0]?.data}${QUIET_ZONE}`];
  const row = bars.flatMap((bar) => Array<number>(PIXELS_A_BAR).fill(bar === '1' ? 0 : 255));
  return { type: 'Image', url: `data:image/png;base64,${pngOf(row).toString('base64')}`, size: 'Stretch', altText };
}
