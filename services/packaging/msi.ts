// What Intune reads from an MSI to fill in an app's form.
import { closeSync, openSync } from 'node:fs';
import iconv from 'iconv-lite';
import { Failure, messageOf } from '../model/errors.js';
import { streamsOf } from './compound-file.js';

export interface Msi {
  name: string | undefined;
  productCode: string;
  /** The elements of MsiInfo in Detection.xml, in their order. */
  info: Record<string, string | boolean | undefined>;
}

const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz._';
const SYSTEM_FOLDER = /^((AdminTools|CommonAppData|Fonts|System(16|64)?|Temp|Windows)Folder|WindowsVolume)$/;
const ROOTS = { byContext: -1, machine: 2, users: 3 };

/** A table's stream has a mark, and then two letters of the name in each character. */
function streamNameOf(table: string): string {
  const codes = (table.match(/..?/g) ?? []).map((pair) => {
    const [first = 0, second] = [...pair].map((letter) => ALPHABET.indexOf(letter));
    return second === undefined ? 0x4800 + first : 0x3800 + first + (second << 6);
  });
  return String.fromCharCode(0x4840, ...codes);
}

/** An entry is a length and a count of uses. A string of 64 KB or more takes two entries, of which the first has no length. */
function lengthsIn(pool: Buffer, upperHalfAt: number): number[] {
  const lengths: number[] = [];
  for (let at = 4; at < pool.length; ) {
    const isLong = pool.readUInt16LE(at) === 0 && pool.readUInt16LE(at + 2) > 0;
    lengths.push(
      isLong ? pool.readUInt16LE(at + 4) + 0x10000 * pool.readUInt16LE(at + upperHalfAt) : pool.readUInt16LE(at),
    );
    at += isLong ? 8 : 4;
  }
  return lengths;
}

/** All strings of the database, by the number with which tables refer to them. */
export function stringsOf(pool: Buffer, data: Buffer): string[] {
  const codePage = pool.readUInt16LE(0);
  const encoding = codePage === 65001 ? 'utf8' : `cp${codePage}`;
  const known = iconv.encodingExists(encoding) ? encoding : 'cp1252';
  // Writers disagree on where the upper half of a long length goes, so the size of the data decides.
  const usual = lengthsIn(pool, 6);
  const lengths = usual.reduce((sum, length) => sum + length, 0) === data.length ? usual : lengthsIn(pool, 2);
  let end = 0;
  return [0, ...lengths].map((length) => {
    end += length;
    return iconv.decode(data.subarray(end - length, end), known);
  });
}

function describe(streams: Map<string, () => Buffer>): Msi {
  const table = (name: string): Buffer => streams.get(streamNameOf(name))?.() ?? Buffer.alloc(0);
  const pool = table('_StringPool');
  if (pool.length === 0) throw new Error('it holds no database');
  const strings = stringsOf(pool, table('_StringData'));
  const reference = pool.readInt32LE(0) < 0 ? 3 : 2;

  /** A table is stored column by column. Those that are read here start with a string. */
  function column(name: string, index: 0 | 1, rowBytes: number, width = reference): number[] {
    const bytes = table(name);
    const rows = Math.floor(bytes.length / rowBytes);
    return Array.from({ length: rows }, (_, row) => bytes.readUIntLE(index * rows * reference + row * width, width));
  }
  const texts = (name: string, index: 0 | 1, columns: number): (string | undefined)[] =>
    column(name, index, columns * reference).map((number) => strings[number]);
  const rootsIn = (name: string, textColumns: number): number[] =>
    column(name, 1, textColumns * reference + 2, 2).map((stored) => stored - 0x8000);

  const values = texts('Property', 1, 2);
  const properties = new Map(texts('Property', 0, 2).map((name, row) => [name, values[row]]));
  const [productCode, allUsers] = [properties.get('ProductCode'), properties.get('ALLUSERS')];
  if (!productCode?.match(/^\{[\dA-F-]{36}\}$/i)) throw new Error('it has no valid ProductCode');
  const context = allUsers === '2' ? 'Any' : allUsers ? 'System' : 'User';
  const perMachine = context === 'System' || (context === 'Any' && !properties.get('MSIINSTALLPERUSER'));
  const systemRoots = [ROOTS.machine, ROOTS.users, ...(perMachine ? [ROOTS.byContext] : [])];
  const roots = [...rootsIn('Registry', 5), ...rootsIn('RemoveRegistry', 4)];
  return {
    name: properties.get('ProductName'),
    productCode,
    info: {
      MsiProductCode: productCode,
      MsiProductVersion: properties.get('ProductVersion'),
      MsiUpgradeCode: properties.get('UpgradeCode'),
      MsiExecutionContext: context,
      MsiRequiresLogon: context === 'User',
      MsiRequiresReboot: /^F/i.test(properties.get('REBOOT') ?? ''),
      MsiIsMachineInstall: perMachine,
      MsiIsUserInstall: !perMachine,
      MsiIncludesServices: table('ServiceInstall').length > 0,
      MsiIncludesODBCDataSource: table('ODBCDataSource').length > 0,
      MsiContainsSystemRegistryKeys: roots.some((root) => systemRoots.includes(root)),
      MsiContainsSystemFolders: texts('Directory', 0, 3).some((name) => SYSTEM_FOLDER.test(name ?? '')),
      MsiPublisher: properties.get('Manufacturer'),
    },
  };
}

export function readMsi(path: string): Msi {
  const file = openSync(path, 'r');
  try {
    return describe(streamsOf(file));
  } catch (error) {
    const cause = error instanceof RangeError ? 'its structure is broken' : messageOf(error);
    throw new Failure('invalid', `${path} is not a valid MSI: ${cause}. Download or build it again.`);
  } finally {
    closeSync(file);
  }
}
