// Reads folders of checks, as they go into the agent's package.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { z } from 'zod';
import { decodeText } from '../files/decode.js';
import { type CheckVersion, checkSeverities, MAX_CHECKS } from '../model/check.js';
import { choice } from '../model/choice.js';
import { messageOf } from '../model/errors.js';
import { packageRoot } from '../model/package-root.js';
import { cleanText, closest } from '../model/text.js';
import {
  checkFoldersIn,
  checkNameOf,
  DETECT,
  FIX,
  type Files,
  invalid,
  isScript,
  isSigned,
  layFolderOver,
  SETTINGS,
} from './check-folders.js';

export interface PackagedCheck extends CheckVersion {
  files: Files;
}

export const READY_MADE = join(packageRoot, 'checks');

const HOURS = 'must be a number of hours from 1 to 8760, like 24';
const SECONDS = 'must be a whole number of seconds from 1 to 3600';
const seconds = z.int(SECONDS).min(1, SECONDS).max(3600, SECONDS);
const settingsSchema = z.object({
  title: z.string().min(1).max(100).optional(),
  severity: choice(checkSeverities).default('advice'),
  intervalHours: z.number(HOURS).min(1, HOURS).max(8760, HOURS).default(24),
  timeLimitSeconds: seconds.default(120),
  fixTimeLimitSeconds: seconds.optional(),
  advice: z.string().max(2000).optional(),
});

function settingsOf(name: string, file: Buffer | undefined): z.infer<typeof settingsSchema> {
  const place = `${SETTINGS} of the check ${name}`;
  let written: unknown;
  try {
    written = (file && parse(decodeText(file))) ?? {};
  } catch (error) {
    throw invalid(`${place} is not valid YAML: ${messageOf(error).split('\n')[0]}`);
  }
  const { data, error } = settingsSchema.safeParse(written);
  if (!data)
    throw invalid(error.issues.map(({ path, message }) => `${[place, ...path, message].join(': ')}.`).join('\n'));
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

function refuseMisnamedFiles(name: string, files: Files): void {
  const find = (pattern: RegExp): string | undefined => [...files.keys()].find((path) => pattern.test(path));
  if (!files.get(DETECT)?.length) {
    const nested = find(/\/detect[^/]*\.ps1$/i);
    const remedy = nested
      ? `Checks cannot be nested, so move the folder of ${nested} up beside it.`
      : `Give its detection script that name, and its remediation ${FIX}.`;
    throw invalid(`The check ${name} has no ${DETECT}. ${remedy}`);
  }
  const fix = !files.has(FIX) && find(/^(remediat|fix)[^/]*\.ps1$/i);
  if (fix) throw invalid(`The check ${name} has ${fix}, which would never run. Rename it to ${FIX}.`);
  const settings = [...files.keys()].find(
    (path) => path !== SETTINGS && /\.ya?ml$/i.test(path) && closest(path, [SETTINGS]),
  );
  if (settings) throw invalid(`The check ${name} has ${settings}, which would not be read. Rename it to ${SETTINGS}.`);
}

function checkOf(name: string, folders: string[]): PackagedCheck {
  const files: Files = new Map();
  for (const folder of folders) layFolderOver(files, folder);
  refuseMisnamedFiles(name, files);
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

/** The ready-made checks, with these folders of checks laid over them, file by file. An error names every faulty check. */
export function readChecks(...folders: string[]): PackagedCheck[] {
  const faults: string[] = [];
  function unlessFaulty<Result>(read: () => Result): Result[] {
    try {
      return [read()];
    } catch (error) {
      faults.push(messageOf(error));
      return [];
    }
  }
  const layers = new Map<string, string[]>();
  for (const path of [...[READY_MADE].filter(existsSync), ...folders].flatMap(checkFoldersIn))
    for (const name of unlessFaulty(() => checkNameOf(path))) layers.set(name, [...(layers.get(name) ?? []), path]);
  if (layers.size > MAX_CHECKS) throw invalid(`A package holds at most ${MAX_CHECKS} checks, not ${layers.size}.`);
  const checks = [...layers].flatMap(([name, paths]) => unlessFaulty(() => checkOf(name, paths)));
  if (faults.length > 0) throw invalid(faults.join('\n'));
  return checks.sort((a, b) => a.name.localeCompare(b.name));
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
