// The kinds of file, and how each is told by its columns. The first that fits is taken.
import { manageBdeFailure } from '../bitlocker/cmdlet-output.js';
import { HISTORY, whyNoHistory } from '../files/history-plan.js';
import { decideLayout, firstRows, type Kind, type Layout } from '../files/layout.js';
import { readHead } from '../files/text-file.js';
import type { Header, Row, Source } from '../files/types.js';
import { Failure } from '../model/errors.js';
import { AUTOPILOT, importAutopilot } from './autopilot.js';
import { importHistory } from './history.js';
import { KEYS, keysIn } from './key-file.js';
import { importKeys } from './store-keys.js';
import type { FileImport, Result } from './types.js';

export interface Format {
  /** What it holds and its container, like keys-csv. */
  kind: string;
  run(run: FileImport): AsyncIterable<Result[]>;
}

interface Content {
  name: string;
  fields: Kind;
  /** Any one of these, when the user names its column, says what the file holds. */
  telling: Kind;
  fits(layout: Layout): boolean;
  run: Format['run'];
}

/** An agent's report, or the volumes of Get-BitLockerVolume, which may have no password. */
const isVolumes = ({ header, columns }: Layout): boolean =>
  header.headings.includes('schemaVersion') || (header.parents !== undefined && columns.protector !== undefined);

const CONTENTS: Content[] = [
  {
    name: 'autopilot',
    fields: AUTOPILOT,
    telling: ['hash'],
    fits: ({ columns }) => Boolean(columns.hash),
    run: importAutopilot,
  },
  {
    name: 'keys',
    fields: KEYS,
    telling: ['password'],
    fits: (layout) => Boolean(layout.columns.password) || isVolumes(layout),
    run: (run) => importKeys(run, keysIn(run)),
  },
  {
    name: 'history',
    fields: HISTORY,
    telling: ['free', 'time'],
    fits: (layout) => !whyNoHistory(layout),
    run: importHistory,
  },
];

const KIND_NAMES: Record<string, string> = {
  'keys-json': 'bitlocker-json',
  'keys-text': 'key-text',
  'keys-list': 'key-text',
};

/** Fails with what is missing, if the header has a column that only one kind of file has. */
function explainNearMiss({ path, options }: Source, header: Header, rows: Row[]): void {
  const layoutOf = (kind: Kind): Layout => decideLayout(path, header, rows, kind, { ...options, columns: {} });
  const history = layoutOf(HISTORY);
  const has = (pattern: RegExp): boolean => header.headings.some((heading) => pattern.test(heading));
  const isHistory = history.columns.free ?? has(/^(epoch$|\(PDH-)/i);
  if (isHistory) throw new Failure('invalid', `${path}${whyNoHistory(history)}`);
  if (has(/^device ?serial ?number$/i))
    throw new Failure(
      'invalid',
      `${path}, line ${header.line ?? 1}: the header lacks Hardware Hash. Name it with --column hash=HEADING.`,
    );
  if (layoutOf(KEYS).columns.protector)
    throw new Failure(
      'invalid',
      `${path} has protectors, but not their passwords. Use Get-BitLockerVolume | ConvertTo-Json -Depth 4.`,
    );
}

/** Users delete an export once it is imported, so the passwords beside its hashes must not be passed over. */
async function* importHashesAndKeys(run: FileImport): AsyncGenerator<Result[]> {
  yield* importAutopilot(run);
  yield* importKeys(run, keysIn(run));
  const { reading } = run;
  reading.ignored = reading.ignored.filter((label) => !reading.columns.some(({ heading }) => heading === label));
}

/** Undefined for a file that has nothing to do with Drivewarden. One that has, but cannot be used, is a `Failure`. */
export async function recognize(source: Source): Promise<Format | undefined> {
  const { path, options, container } = source;
  const rows = await firstRows(source);
  const headers = [
    ...new Set(rows.length > 0 ? rows.map(({ header }) => header) : source.header && [source.header]),
  ].slice(0, 20);
  let unmapped: unknown;
  const holds = ({ fields, telling, fits }: Content): boolean =>
    headers.some((header) => {
      const fitsWith = (columns: Source['options']['columns']): boolean =>
        fits(decideLayout(path, header, rows, fields, { ...options, columns }));
      try {
        return fitsWith(options.columns);
      } catch (error) {
        // In a folder, a flag may be meant for files of another kind.
        if (fitsWith({}) || telling.some((field) => options.columns?.[field])) unmapped ??= error;
        return false;
      }
    });
  const content = CONTENTS.find(holds);
  if (content) {
    const kind = `${content.name}-${container}`;
    const hasKeysToo = content.name === 'autopilot' && CONTENTS.some((one) => one.name === 'keys' && holds(one));
    return { kind: KIND_NAMES[kind] ?? kind, run: hasKeysToo ? importHashesAndKeys : content.run };
  }
  if (unmapped) throw unmapped;
  const manageBde = container === 'xlsx' ? undefined : manageBdeFailure(path, await readHead(source));
  if (manageBde)
    throw new Failure(
      'invalid',
      `${path} is output of manage-bde without a recovery password. Run manage-bde -protectors -get C: as an administrator.`,
    );
  for (const header of headers) explainNearMiss(source, header, rows);
  return undefined;
}
