// Reads folders of checks, as they go into the agent's package.
import { isAscii, isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { z } from 'zod';
import { decodeText } from '../files/decode.js';
import { MB } from '../model/bytes.js';
import { ANY_CHECK, type CheckVersion, checkNameSchema, checkSeverities, MAX_CHECKS } from '../model/check.js';
import { choice } from '../model/choice.js';
import { Failure, messageOf } from '../model/errors.js';
import { packageRoot } from '../model/package-root.js';
import { cleanText, closest } from '../model/text.js';

/** A check's files, by their path within its folder. */
type Files = Map<string, Buffer>;

export interface PackagedCheck extends CheckVersion {
  files: Files;
}

export const READY_MADE = join(packageRoot, 'checks');
const [DETECT, FIX, SETTINGS] = ['Detect.ps1', 'Fix.ps1', 'check.yaml'];
const MAX_BYTES = 50 * MB;
const MAX_FILES = 200;
/** Windows must unpack a file under the very name that was hashed. */
const PORTABLE_NAME = /^(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))[\w ()+,.@=[\]#&'!~-]*[\w()\]]$/i;
const CLUTTER = /^(\..*|thumbs\.db|desktop\.ini)$/i;

const SECONDS = 'must be a whole number of seconds from 1 to 3600';
const seconds = z.int(SECONDS).min(1, SECONDS).max(3600, SECONDS);
const settingsSchema = z.object({
  title: z.string().min(1).max(100).optional(),
  severity: choice(checkSeverities).default('advice'),
  intervalHours: z.number().min(1).max(8760).default(24),
  timeLimitSeconds: seconds.default(120),
  fixTimeLimitSeconds: seconds.optional(),
  advice: z.string().max(2000).optional(),
});

const invalid = (message: string): Failure => new Failure('invalid', message);

export const isScript = (path: string): boolean => /\.ps[md]?1$/i.test(path);
export const isSigned = (script: Buffer): boolean => decodeText(script).includes('# SIG # Begin signature block');

/** Windows PowerShell reads a script without a byte order mark as ANSI. A signed script must keep its bytes. */
function withByteOrderMark(script: Buffer): Buffer {
  if (/^(efbbbf|fffe|feff)/.test(script.toString('hex', 0, 3)) || isSigned(script)) return script;
  const mark = script[1] === 0 ? 'fffe' : script[0] === 0 ? 'feff' : isUtf8(script) && !isAscii(script) ? 'efbbbf' : '';
  return Buffer.concat([Buffer.from(mark, 'hex'), script]);
}

/** Adds a folder's files. Windows ignores case, so a file replaces one whose name differs only in that. */
function addFiles(files: Files, folder: string, prefix = ''): void {
  for (const name of readdirSync(folder).filter((one) => !CLUTTER.test(one))) {
    const [source, stats] = [join(folder, name), statSync(join(folder, name))];
    if (!PORTABLE_NAME.test(name) || (prefix + name).length > 150)
      throw invalid(`${source} may not keep its name on Windows. Give it a short name of ASCII letters and digits.`);
    if (stats.isDirectory()) {
      addFiles(files, source, `${prefix}${name}/`);
      continue;
    }
    const known = [DETECT, FIX, SETTINGS, ...files.keys()];
    const path = known.find((one) => one.toLowerCase() === (prefix + name).toLowerCase()) ?? prefix + name;
    const bytes = [...files.values()].reduce((sum, { length }) => sum + length, stats.size);
    if (!stats.isFile()) throw invalid(`${source} is not a file. Remove it from the check.`);
    if (bytes > MAX_BYTES || files.size >= MAX_FILES)
      throw invalid(`With ${source}, the check is over ${MAX_BYTES / MB} MB or ${MAX_FILES} files. Make it smaller.`);
    files.set(path, isScript(path) ? withByteOrderMark(readFileSync(source)) : readFileSync(source));
  }
}

function settingsOf(name: string, file: Buffer | undefined): z.infer<typeof settingsSchema> {
  const place = `${SETTINGS} of the check ${name}`;
  let written: unknown;
  try {
    written = (file && parse(decodeText(file))) ?? {};
  } catch (error) {
    throw invalid(`${place} is not valid YAML: ${messageOf(error).split('\n')[0]}`);
  }
  const { data, error } = settingsSchema.safeParse(written);
  if (!data) throw invalid(`${[place, ...(error.issues[0]?.path ?? []), error.issues[0]?.message].join(': ')}.`);
  const known = Object.keys(settingsSchema.shape);
  const stray = Object.keys(written as object).find((key) => !known.includes(key));
  if (stray)
    throw invalid(`${place} has the unknown setting "${stray}". Use ${closest(stray, known) ?? known.join(', ')}.`);
  return data;
}

const sha256 = (content: Buffer | string): string => createHash('sha256').update(content).digest('hex');

/** Changes with any check. The installer writes it to the registry, where a detection rule can test it. */
export const stampOf = (checks: PackagedCheck[]): string =>
  sha256(checks.map(({ name, hash }) => name + hash).join()).slice(0, 12);

/** The agent's Get-CheckHash gives the same. */
function hashOf(files: Files): string {
  const lines = [...files].map(([path, content]) => `${sha256(content)} ${path}`);
  return sha256(lines.sort().join('\n'));
}

function checkOf([name, files]: [string, Files]): PackagedCheck {
  if (!files.get(DETECT)?.length)
    throw invalid(
      `The check ${name} has no ${DETECT}. Give its detection script that name, and its remediation ${FIX}.`,
    );
  const misnamed = [...files.keys()].find((path) => /^(remediat|fix)[^/]*\.ps1$/i.test(path) && !files.has(FIX));
  if (misnamed) throw invalid(`The check ${name} has ${misnamed}, which would never run. Rename it to ${FIX}.`);
  const settings = settingsOf(name, files.get(SETTINGS));
  const advice = settings.advice?.split('\n').map((line) => cleanText(line, 2000));
  return {
    name,
    hash: hashOf(files),
    title: cleanText(settings.title ?? name, 100),
    severity: settings.severity,
    advice: advice?.filter(Boolean).join('\n') || null,
    intervalHours: settings.intervalHours,
    seconds: settings.timeLimitSeconds,
    fixSeconds: files.has(FIX) ? (settings.fixTimeLimitSeconds ?? settings.timeLimitSeconds) : null,
    files,
  };
}

function checkFoldersIn(folder: string): [name: string, path: string][] {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) throw invalid(`${folder} is not a folder.`);
  const entries = readdirSync(folder).filter((name) => !CLUTTER.test(name));
  const loose = entries.find(isScript);
  if (loose)
    throw invalid(`${join(folder, loose)} is in no check. Each check is a folder within ${folder}, with a ${DETECT}.`);
  const folders = entries.filter((name) => statSync(join(folder, name)).isDirectory());
  if (folders.length === 0) throw invalid(`${folder} holds no check. Each check is a folder in it, with a ${DETECT}.`);
  return folders.map((written) => {
    const { data: name, error } = checkNameSchema.safeParse(written);
    if (name && name !== ANY_CHECK) return [name, join(folder, written)];
    throw invalid(`The name of ${join(folder, written)} ${error?.issues[0]?.message ?? 'is reserved'}. Rename it.`);
  });
}

/** The ready-made checks, with these folders of checks laid over them, file by file. */
export function readChecks(...folders: string[]): PackagedCheck[] {
  const checks = new Map<string, Files>();
  for (const [name, path] of [...[READY_MADE].filter(existsSync), ...folders].flatMap(checkFoldersIn)) {
    const files = checks.get(name) ?? new Map();
    addFiles(files, path);
    checks.set(name, files);
  }
  if (checks.size > MAX_CHECKS) throw invalid(`A package holds at most ${MAX_CHECKS} checks, not ${checks.size}.`);
  return [...checks].map(checkOf).sort((a, b) => a.name.localeCompare(b.name));
}

export const CHECKS_FOLDER = 'Checks';

/** By their paths in the package. */
export const checkFiles = (checks: PackagedCheck[]): Record<string, Buffer> =>
  Object.fromEntries(
    checks.flatMap(({ name, files }) => [...files].map(([path, bytes]) => [`${CHECKS_FOLDER}/${name}/${path}`, bytes])),
  );

/** The checks of a copy that was exported and signed. Where signatures are enforced, an unsigned one could never run. */
export function signedChecks(exported: string, ...folders: string[]): PackagedCheck[] {
  const checks = readChecks(...[join(exported, CHECKS_FOLDER)].filter(existsSync), ...folders);
  const unsigned = Object.entries(checkFiles(checks)).find(([path, bytes]) => isScript(path) && !isSigned(bytes));
  if (!unsigned) return checks;
  throw invalid(
    `${unsigned[0]} is not signed. Run "drivewarden agent export" with your --checks, and sign every script.`,
  );
}
