import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { z } from 'zod';
import { decodeText } from '../files/decode.js';
import { Failure, messageOf } from '../model/errors.js';
import { closest } from '../model/text.js';
import { type Config, configSchema } from './config.js';
import { noteConfiguredSpellings } from './place-names.js';

/** The offset of the deepest part of `path` that the document has. */
function offsetOf(document: Document, path: PropertyKey[]): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    const item = isSeq(node) ? node.items[Number(step)] : undefined;
    const marker = pair?.key ?? item;
    if (isNode(marker)) offset = marker.range?.[0] ?? offset;
    node = pair?.value ?? item;
  }
  return offset;
}

interface JsonSchema {
  type?: string;
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema;
  items?: JsonSchema;
  anyOf?: JsonSchema[];
}

let jsonSchema: JsonSchema | undefined;

function schemaAt(path: PropertyKey[]): JsonSchema | undefined {
  jsonSchema ??= z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' }) as JsonSchema;
  let schema: JsonSchema | undefined = jsonSchema;
  for (const step of path) {
    schema = schema?.properties?.[String(step)] ?? schema?.items ?? schema?.additionalProperties;
    schema = schema?.anyOf?.[0] ?? schema;
  }
  return schema;
}

/** Zod's own words for the commonest mistakes are about types, and not about what to write. */
function plainly(issue: z.core.$ZodRawIssue): string | undefined {
  const kinds: Record<string, string> = {
    array: 'a list, like [a, b]',
    object: 'a group of settings',
    record: 'a group of settings',
    boolean: 'true or false',
    int: 'a whole number',
    string: 'text',
  };
  return issue.code === 'invalid_type' ? `must be ${kinds[issue.expected] ?? `a ${issue.expected}`}` : undefined;
}

function describe(issue: z.core.$ZodIssue): { path: PropertyKey[]; problem: string } {
  if (issue.code === 'invalid_key') return { path: issue.path, problem: issue.issues[0]?.message ?? issue.message };
  if (issue.code !== 'unrecognized_keys') return { path: issue.path, problem: issue.message };
  const [key = ''] = issue.keys;
  const known = Object.keys(schemaAt(issue.path)?.properties ?? {});
  const guess = closest(key, known);
  const fix = guess ? `Did you mean ${guess}?` : `Remove it, or use one of ${known.join(', ')}.`;
  return { path: [...issue.path, key], problem: `there is no such setting. ${fix}` };
}

/** A heading whose lines are all commented out, like `policy:` alone, sets nothing. A misspelt one stays, to be refused. */
function dropEmptyHeadings(node: unknown, path: string[]): void {
  if (!isMap(node)) return;
  node.items = node.items.filter(({ key, value }) => {
    const here = [...path, String(key)];
    dropEmptyHeadings(value, here);
    return !(isScalar(value) && value.source === '' && value.value === null && schemaAt(here)?.type === 'object');
  });
}

/** A file that the settings name is looked for beside them. */
const withFullPaths = (config: Config, folder: string): Config => ({
  ...config,
  webhooks: config.webhooks.map((webhook) => ({
    ...webhook,
    secretFile: resolve(folder, webhook.secretFile),
    ...(webhook.headersFile && { headersFile: resolve(folder, webhook.headersFile) }),
  })),
});

export function parseConfig(text: string, file: string): Config {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, logLevel: 'error' });
  const fail = (offset: number, problem: string): Failure =>
    new Failure('setup', `${file}, line ${lineCounter.linePos(offset).line}: ${problem}`);
  const [syntax] = document.errors;
  if (syntax) throw fail(syntax.pos[0], `this is not valid YAML. ${syntax.message}.`);
  dropEmptyHeadings(document.contents, []);
  let written: unknown;
  try {
    written = document.toJS() ?? {};
  } catch (error) {
    throw fail(0, `this is not valid YAML. ${messageOf(error)}.`);
  }
  const result = configSchema.safeParse(written, { error: plainly });
  if (result.success) {
    noteConfiguredSpellings(written);
    return withFullPaths(result.data, dirname(file));
  }
  const { path, problem } = describe(result.error.issues[0] as z.core.$ZodIssue);
  throw fail(offsetOf(document, path), `${path.map(String).join('.') || 'the file'}: ${problem}`);
}

export function loadConfig(file: string): Config {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new Failure('setup', `Cannot read ${file} (${messageOf(error)}). "drivewarden init" writes one.`);
  }
  return parseConfig(decodeText(bytes).replace(/\r(?!\n)/g, '\n'), file);
}
