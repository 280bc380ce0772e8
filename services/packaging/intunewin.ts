// Intune's format for Win32 apps: a zip, encrypted, in another zip beside its keys. So it hides nothing.
import { createCipheriv, createDecipheriv, createHash, createHmac, randomBytes } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { decodeText } from '../files/decode.js';
import { damaged } from './read-zip.js';
import { directoryOf, headerOf, isLarge, joinedCrc, newEntry } from './write-zip.js';

const CONTENTS = 'IntuneWinPackage/Contents/';
const DETECTION = 'IntuneWinPackage/Metadata/Detection.xml';
const FILE_NAME = 'IntunePackage.intunewin';
const CIPHER = 'aes-256-cbc';
const [MAC_BYTES, KEY_BYTES, IV_BYTES] = [32, 32, 16];
const SCHEMA = 'http://www.w3.org/2001/XMLSchema';

const sha256 = (content: Uint8Array): Buffer => createHash('sha256').update(content).digest();
const macOf = (key: Buffer, signed: Buffer): Buffer => createHmac('sha256', key).update(signed).digest();

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

type Values = Record<string, string | number | boolean | Buffer | undefined>;

export interface App {
  name: string;
  setupFile: string;
  msiInfo?: Values;
}

/** Some bytes of a package, and where in the file they belong. */
export interface Piece {
  at: number;
  bytes: Buffer;
}

const elements = (indent: string, values: Values): string[] =>
  Object.entries(values).flatMap(([tag, value]) => {
    if (value === undefined) return [];
    const text = Buffer.isBuffer(value) ? value.toString('base64') : String(value);
    // XML has no way to write a control character.
    return `${indent}<${tag}>${text.replace(/[&<>\p{Cc}]/gu, (character) => ESCAPES[character] ?? ' ')}</${tag}>`;
  });

function detectionOf({ name, setupFile, msiInfo }: App, size: number, encryption: Values): Buffer {
  const section = (tag: string, values: Values): string[] => [`  <${tag}>`, ...elements('    ', values), `  </${tag}>`];
  const lines = [
    `<ApplicationInfo xmlns:xsd="${SCHEMA}" xmlns:xsi="${SCHEMA}-instance" ToolVersion="1.4.0.0">`,
    ...elements('  ', { Name: name, UnencryptedContentSize: size, FileName: FILE_NAME, SetupFile: setupFile }),
    ...section('EncryptionInfo', encryption),
    ...(msiInfo ? section('MsiInfo', msiInfo) : []),
    '</ApplicationInfo>',
  ];
  return Buffer.from(lines.join('\r\n'));
}

/** The package around a zip of at most about `estimate` bytes, in one pass. The MAC is known last, so the file's start comes last. */
export function* intuneWinPieces(zip: Iterable<Uint8Array>, estimate: number, app: App): Generator<Piece> {
  const [key, macKey, iv] = [randomBytes(KEY_BYTES), randomBytes(KEY_BYTES), randomBytes(IV_BYTES)];
  const [cipher, signer, digest] = [
    createCipheriv(CIPHER, key, iv),
    createHmac('sha256', macKey),
    createHash('sha256'),
  ];
  const payload = newEntry(CONTENTS + FILE_NAME, 0, { large: isLarge(estimate) });
  const start = headerOf(payload).length + MAC_BYTES;
  let [zipBytes, signedBytes, crc] = [0, 0, 0];
  function signed(bytes: Buffer): Piece {
    const at = start + signedBytes;
    signer.update(bytes);
    // The cipher may have no output yet, and zlib starts a checksum again when it is given no buffer.
    if (bytes.length > 0) crc = crc32(bytes, crc);
    signedBytes += bytes.length;
    return { at, bytes };
  }

  yield signed(iv);
  for (const chunk of zip) {
    zipBytes += chunk.length;
    digest.update(chunk);
    yield signed(cipher.update(chunk));
  }
  yield signed(cipher.final());

  const mac = signer.digest();
  const xml = detectionOf(app, zipBytes, {
    EncryptionKey: key,
    MacKey: macKey,
    InitializationVector: iv,
    Mac: mac,
    ProfileIdentifier: 'ProfileVersion1',
    FileDigest: digest.digest(),
    FileDigestAlgorithm: 'SHA256',
  });
  const size = MAC_BYTES + signedBytes;
  const sealed = { ...payload, size, packedSize: size, crc: joinedCrc(crc32(mac), crc, signedBytes) };
  const detection = newEntry(DETECTION, start + signedBytes, {
    size: xml.length,
    packedSize: xml.length,
    crc: crc32(xml),
  });
  const last = Buffer.concat([headerOf(detection), xml]);
  yield {
    at: detection.offset,
    bytes: Buffer.concat([last, ...directoryOf([sealed, detection], detection.offset + last.length)]),
  };
  yield { at: 0, bytes: Buffer.concat([headerOf(sealed), mac]) };
}

/** The same in memory, for a zip as small as the agent's. */
export function sealIntuneWin(zip: Uint8Array, name: string, setupFile: string): Uint8Array {
  const pieces = [...intuneWinPieces([zip], zip.length, { name, setupFile })];
  return Buffer.concat(pieces.sort((a, b) => a.at - b.at).map(({ bytes }) => bytes));
}

function fieldOf(xml: string, tag: string): string {
  const start = xml.indexOf(`<${tag}>`);
  const end = xml.indexOf(`</${tag}>`, start);
  if (start < 0 || end < 0) throw damaged(`Detection.xml has no ${tag}`);
  const text = xml.slice(start + tag.length + 2, end).trim();
  return text.replace(/&(amp|lt|gt|quot|apos);/g, (whole, entity) => ENTITIES[entity] ?? whole);
}

function decrypt(ciphertext: Buffer, key: Buffer, iv: Buffer): Buffer {
  try {
    const decipher = createDecipheriv(CIPHER, key, iv);
    return Buffer.concat([decipher.update(ciphertext), decipher.final()]);
  } catch {
    throw damaged('its key does not decrypt its content');
  }
}

/** Verifies the files of the outer zip and gives the inner one; undefined if they are not an .intunewin's. */
export function openIntuneWin(
  outer: Map<string, Buffer>,
): { name: string; setupFile: string; zip: Buffer } | undefined {
  if (![...outer.keys()].some((path) => path.startsWith('IntuneWinPackage/'))) return undefined;
  const detection = outer.get(DETECTION);
  if (!detection) throw damaged('Detection.xml is missing');
  const xml = decodeText(detection);
  const binary = (tag: string): Buffer => Buffer.from(fieldOf(xml, tag), 'base64');
  const payload = outer.get(CONTENTS + fieldOf(xml, 'FileName'));
  if (!payload) throw damaged('the content that Detection.xml names is missing');
  if (fieldOf(xml, 'ProfileIdentifier') !== 'ProfileVersion1' || fieldOf(xml, 'FileDigestAlgorithm') !== 'SHA256')
    throw damaged('it names an encryption profile or a digest that is not known');
  const signed = payload.subarray(MAC_BYTES);
  const mac = macOf(binary('MacKey'), signed);
  if (!mac.equals(payload.subarray(0, MAC_BYTES)) || !mac.equals(binary('Mac')))
    throw damaged('its content does not match its MAC');
  const iv = signed.subarray(0, IV_BYTES);
  if (!iv.equals(binary('InitializationVector'))) throw damaged('it has two different initialization vectors');
  const zip = decrypt(signed.subarray(IV_BYTES), binary('EncryptionKey'), iv);
  if (zip.length !== Number(fieldOf(xml, 'UnencryptedContentSize')))
    throw damaged('its content has another size than it states');
  if (!sha256(zip).equals(binary('FileDigest'))) throw damaged('its content does not match its digest');
  return { name: fieldOf(xml, 'Name'), setupFile: fieldOf(xml, 'SetupFile'), zip };
}
