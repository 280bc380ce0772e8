// Finds the checks in a folder, and reads their files under the names that they have in a package.
import { isAscii, isUtf8 } from 'node:buffer';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { decodeText } from '../files/decode.js';
import { MB } from '../model/bytes.js';
import { ANY_CHECK, checkNameSchema } from '../model/check.js';
import { Failure } from '../model/errors.js';

/** A check's files, by their path within its folder. */
export type Files = Map<string, Buffer>;

export const [DETECT, FIX, SETTINGS] = ['Detect.ps1', 'Fix.ps1', 'check.yaml'];
const MAX_BYTES = 50 * MB;
const MAX_FILES = 200;
/** Windows must unpack a file under the very name that was hashed. */
const PORTABLE_NAME = /^(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))[\w ()+,.@=[\]#&'!~-]*[\w()\]]$/i;
const CLUTTER = /^(\..*|thumbs\.db|desktop\.ini)$/i;
/** What else these files are often called. */
const ALIASES = { [DETECT]: /^detect.*\.ps1$/i, [FIX]: /^remediat.*\.ps1$/i, [SETTINGS]: /^check\.yml$/i };

const entriesOf = (folder: string): string[] => readdirSync(folder).filter((name) => !CLUTTER.test(name));
const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
const isSameName = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();
export const invalid = (message: string): Failure => new Failure('invalid', message);

export const isScript = (path: string): boolean => /\.ps[md]?1$/i.test(path);
export const isSigned = (script: Buffer): boolean => decodeText(script).includes('# SIG # Begin signature block');

/** Windows PowerShell reads a script without a byte order mark as ANSI. A signed script must keep its bytes. */
function withByteOrderMark(script: Buffer): Buffer {
  if (/^(efbbbf|fffe|feff)/.test(script.toString('hex', 0, 3)) || isSigned(script)) return script;
  const mark = script[1] === 0 ? 'fffe' : script[0] === 0 ? 'feff' : isUtf8(script) && !isAscii(script) ? 'efbbbf' : '';
  return Buffer.concat([Buffer.from(mark, 'hex'), script]);
}

/** The standard name of each file that has one. An alias counts only where no other file could be meant. */
function rolesIn(folder: string): Map<string, string> {
  const entries = entriesOf(folder);
  const roles = new Map<string, string>();
  for (const [role, alias] of Object.entries(ALIASES)) {
    const aliases = entries.filter((name) => alias.test(name));
    const name = entries.find((one) => isSameName(one, role)) ?? (aliases.length === 1 && aliases[0]);
    if (name) roles.set(name, role);
  }
  return roles;
}

/** Adds a folder's files. Windows ignores case, so a file replaces one whose name differs only in that. */
function addFiles(files: Files, folder: string, roles: Map<string, string>, prefix = ''): void {
  for (const name of entriesOf(folder)) {
    const [source, stats] = [join(folder, name), statSync(join(folder, name))];
    if (!PORTABLE_NAME.test(name) || (prefix + name).length > 150)
      throw invalid(`${source} may not keep its name on Windows. Give it a short name of ASCII letters and digits.`);
    if (stats.isDirectory()) {
      addFiles(files, source, roles, `${prefix}${name}/`);
      continue;
    }
    const written = prefix + name;
    const path = roles.get(written) ?? [...files.keys()].find((one) => isSameName(one, written)) ?? written;
    const bytes = [...files.values()].reduce((sum, { length }) => sum + length, stats.size);
    if (!stats.isFile()) throw invalid(`${source} is not a file. Remove it from the check.`);
    if (bytes > MAX_BYTES || files.size >= MAX_FILES)
      throw invalid(`With ${source}, the check is over ${MAX_BYTES / MB} MB or ${MAX_FILES} files. Make it smaller.`);
    files.set(path, isScript(path) ? withByteOrderMark(readFileSync(source)) : readFileSync(source));
  }
}

/** Lays a check's folder over the files that the check has so far. */
export function layFolderOver(files: Files, folder: string): void {
  const roles = rolesIn(folder);
  // A fix was written for one detection, so it must not answer another.
  if ([...roles.values()].includes(DETECT)) files.delete(FIX);
  addFiles(files, folder, roles);
}

export function checkNameOf(folder: string): string {
  const { data: name, error } = checkNameSchema.safeParse(basename(folder).replace(/[ -]* [ -]*/g, '-'));
  if (name && name !== ANY_CHECK) return name;
  throw invalid(`The name of ${folder} ${error?.issues[0]?.message ?? 'is reserved'}. Rename it.`);
}

export function checkFoldersIn(folder: string): string[] {
  if (!isFolder(folder)) throw invalid(`${folder} is not a folder.`);
  const entries = entriesOf(folder).map((name) => join(folder, name));
  const loose = entries.find(isScript);
  if (loose)
    throw invalid(
      `${loose} is in no check. Give each check a folder of its own, and name the folder that holds those folders.`,
    );
  const folders = entries.filter(isFolder);
  if (folders.length === 0) throw invalid(`${folder} holds no check. Each check is a folder in it, with a ${DETECT}.`);
  return folders;
}
