// Any folder as a Win32 app for Intune.
import { randomUUID } from 'node:crypto';
import { closeSync, fsyncSync, openSync, realpathSync, renameSync, rmSync, statSync, writeSync } from 'node:fs';
import { basename, dirname, extname, join, relative, resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { formatBytes, GB } from '../model/bytes.js';
import { Failure, messageOf } from '../model/errors.js';
import { closest } from '../model/text.js';
import { sourcesIn } from './app-folder.js';
import { intuneWinPieces, type Piece } from './intunewin.js';
import { readMsi } from './msi.js';
import { type ZipSource, zipOf } from './write-zip.js';

/** Intune's limit for one app. */
export const MAX_APP_BYTES = 30 * GB;
/** More than a zip adds to a file, besides its name. */
const ENTRY_OVERHEAD = 200;

export interface AppRequest {
  folder: string;
  /** Its path in the folder, or from the working directory. */
  setupFile: string;
  out?: string;
  name?: string;
  maxBytes?: number;
  signal?: AbortSignal;
  warn?: (message: string) => void;
}

export interface PackagedApp {
  file: string;
  name: string;
  setupFile: string;
  files: number;
  contentBytes: number;
  packageBytes: number;
  /** These three are an MSI's. */
  productCode: string | null;
  installCommand: string | null;
  uninstallCommand: string | null;
}

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

function targetOf({ out, setupFile }: AppRequest): string {
  const setupName = basename(setupFile.replaceAll('\\', '/'));
  const named = `${basename(setupName, extname(setupName))}.intunewin`;
  const file = resolve(out === undefined || isFolder(out) ? join(out ?? '.', named) : out);
  if (!/\.intunewin$/i.test(file))
    throw new Failure('invalid', '--out must be a folder that exists, or end in .intunewin.');
  if (!isFolder(dirname(file)))
    throw new Failure('invalid', `${dirname(file)} is not a folder. Choose another file with --out.`);
  return join(realpathSync(dirname(file)), basename(file));
}

function setupPathOf({ folder, setupFile }: AppRequest, paths: string[]): string {
  const given = setupFile.replaceAll('\\', '/');
  for (const full of [resolve(folder, given), resolve(given)]) {
    const wanted = relative(folder, full).replaceAll('\\', '/').toLowerCase();
    const found = paths.find((path) => path.toLowerCase() === wanted);
    if (found) return found;
  }
  const near = paths.find((path) => basename(path) === basename(given)) ?? closest(given, paths);
  throw new Failure(
    'invalid',
    `The setup file ${setupFile} is not in ${folder}.${near ? ` Did you mean ${near}?` : ''}`,
  );
}

/** The file gets its name only when it is whole, so a failure also leaves an earlier package as it was. */
async function writeWhole(
  file: string,
  pieces: Iterable<Piece>,
  maxBytes: number,
  signal?: AbortSignal,
): Promise<number> {
  const partial = join(dirname(file), `.${randomUUID()}.partial`);
  try {
    const handle = openSync(partial, 'wx');
    try {
      for (const { at, bytes } of pieces) {
        if (at + bytes.length > maxBytes)
          throw new Failure(
            'too-large',
            `The package would be larger than ${formatBytes(maxBytes)}, which is all that Intune accepts. Split the app.`,
          );
        for (let done = 0; done < bytes.length; )
          done += writeSync(handle, bytes, done, bytes.length - done, at + done);
        await nextTurn();
        if (signal?.aborted) throw new Failure('invalid', 'Stopped. No package was written.');
      }
      fsyncSync(handle);
    } finally {
      closeSync(handle);
    }
    renameSync(partial, file);
    return statSync(file).size;
  } catch (error) {
    rmSync(partial, { force: true });
    throw error instanceof Failure ? error : new Failure('setup', `No package was written (${messageOf(error)}).`);
  }
}

export async function packageApp(request: AppRequest): Promise<PackagedApp> {
  const { folder, maxBytes = MAX_APP_BYTES } = request;
  if (!isFolder(folder))
    throw new Failure('invalid', `${folder} is not a folder. Name the folder first, and then the setup file in it.`);
  const file = targetOf(request);
  const sources = [...sourcesIn(folder, file)];
  const paths = sources.map(({ path }) => path).filter((path) => !path.endsWith('/'));
  const setupPath = setupPathOf(request, paths);
  const msi = /\.msi$/i.test(setupPath) ? readMsi(join(folder, setupPath)) : undefined;
  const app = { name: request.name || msi?.name || basename(setupPath), setupFile: setupPath.replaceAll('/', '\\') };

  const total = (sizeOf: (source: ZipSource) => number): number =>
    sources.reduce((sum, source) => sum + sizeOf(source), 0);
  const contentBytes = total(({ size }) => size);
  if (contentBytes > maxBytes)
    request.warn?.(
      `The folder holds ${formatBytes(contentBytes)}. This will fail unless it compresses to ${formatBytes(maxBytes)}.`,
    );
  const estimate = contentBytes + total(({ path }) => ENTRY_OVERHEAD + 2 * Buffer.byteLength(path));
  const pieces = intuneWinPieces(zipOf(sources), estimate, { ...app, msiInfo: msi?.info });
  return {
    file,
    ...app,
    files: paths.length,
    contentBytes,
    packageBytes: await writeWhole(file, pieces, maxBytes, request.signal),
    productCode: msi?.productCode ?? null,
    installCommand: msi ? `msiexec /i "${app.setupFile}" /qn /norestart` : null,
    uninstallCommand: msi ? `msiexec /x ${msi.productCode} /qn /norestart` : null,
  };
}
