// The manual against the code: what exists is documented, and what is documented exists.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { queryCommand } from '../cli/listing.js';
import { baselineSettings } from '../services/settings/baseline.js';
import { configSchema } from '../services/settings/config.js';
import { parseConfig } from '../services/settings/load-config.js';

const filesIn = (folder: string, kind: RegExp) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => kind.test(file))
    .map((file) => join(folder, file));
const read = (file: string) => readFileSync(file, 'utf8');
const all = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1] ?? match[0]);
const sorted = (names: string[]) => [...new Set(names)].sort();

const pages = ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', ...filesIn('docs', /\.md$/)];
const source = ['bot', 'cards', 'cli', 'services'].flatMap((folder) => filesIn(folder, /\.ts$/).map(read)).join('\n');

const headingsOf = (page: string) => all(read(page), /^#+ (.*)$/gm);
const anchorOf = (heading: string) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
/** The text under a heading of the second level. */
const section = (page: string, heading: string) =>
  read(page)
    .split(/^## /m)
    .find((part) => part.startsWith(`${heading}\n`)) ?? '';
/** Each name in the first column of a table, with its row. */
const namedRows = (text: string) =>
  all(text, /^\| `.*$/gm).flatMap((row) =>
    all(row.split('|')[1], /`([\w.]+)`(?! setting)/g).map((name) => [name, row]),
  );

describe('pages', () => {
  test.each(pages)('the links of %s lead somewhere, and its settings are valid', (page) => {
    const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || (anchor && !headingsOf(target).map(anchorOf).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
    for (const yaml of all(read(page), /^ *```yaml\n([\s\S]*?)^ *```/gm))
      expect(() => parseConfig(yaml, page)).not.toThrow();
  });

  test('the README links to every page, and the changelog has this version', () => {
    expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
    expect(headingsOf('CHANGELOG.md')).toContain(JSON.parse(read('package.json')).version);
  });

  test('the pages and headings that the code names exist', () => {
    expect(all(source, /docs\/[\w-]+\.md/g).filter((page) => !existsSync(page))).toEqual([]);
    for (const [, heading, page] of source.matchAll(/"([^"\n]+)" in (docs\/[\w-]+\.md)/g))
      expect(headingsOf(page)).toContain(heading);
  });
});

describe('commands', async () => {
  const FLAG = /(?<![\w-])--[a-z][a-z-]*/g;
  const flagsOf = (command): string[] => command.options.map((option) => option.long);
  const leaves = (command, prefix = '') =>
    command.commands.length > 0
      ? command.commands.flatMap((child) => leaves(child, `${command.name()} `))
      : [[prefix + command.name(), flagsOf(command)]];
  const modules = await Promise.all(
    readdirSync('cli/commands').map((file) => import(`../cli/commands/${basename(file, '.ts')}.ts`)),
  );
  const commands = new Map<string, string[]>(modules.flatMap(({ command }) => leaves(command)));
  const shared = ['--data', '--config'];
  const filterSets = (['devices', 'volumes', 'alerts', 'jobs', 'audit'] as const).map((subject) =>
    flagsOf(queryCommand('', '', subject)),
  );
  const entries = new Map(
    [...read('docs/commands.md').matchAll(/^- \*\*`([a-z]+(?: [a-z]+)?).*(?:\n {2}.*)*/gm)].map(([text, name]) => [
      name,
      text,
    ]),
  );

  test('each has an entry, and each entry is a command', () => {
    expect(sorted([...entries.keys()])).toEqual(sorted([...commands.keys()]));
  });

  test.each([...commands])('the entry of %s has exactly its flags', (name, flags) => {
    // The page explains these once for all commands.
    const general = [...filterSets, shared].filter((set) => set.every((flag) => flags.includes(flag))).flat();
    expect(sorted([...general, ...all(entries.get(name) ?? '', FLAG)])).toEqual(sorted(flags));
  });

  test('the list of filters is whole', () => {
    const listed = all(section('docs/api.md', 'Filters'), FLAG);
    expect(sorted([...listed, ...shared])).toEqual(sorted([...filterSets.flat(), '--group-by', '--help']));
  });

  test.each(pages)('the examples in %s use real commands and flags', (page) => {
    const text = read(page).replaceAll('\\\n', ' ');
    const examples = all(text, /(?:^ *|`|\$ |\$\(|\| )drivewarden ([a-z][^`|#\n]*)/gm);
    const wrong = examples.filter((example) => {
      const flags = [...commands].find(([name]) => `${example} `.startsWith(`${name} `))?.[1];
      return !flags || all(example, FLAG).some((flag) => !flags.includes(flag));
    });
    expect(wrong).toEqual([]);
  });
});

describe('settings', () => {
  /** The dotted path of every value. A level of policy counts as one value, except at the top. */
  function pathsOf(schema, path: string[] = []): string[] {
    if (path.length > 1 && path.at(-1) === 'policy') return [path.join('.')];
    const inner = [
      ...Object.entries(schema.properties ?? {}).flatMap(([name, child]) => pathsOf(child, [...path, name])),
      ...(schema.additionalProperties?.properties ? pathsOf(schema.additionalProperties, [...path, 'NAME']) : []),
      ...[schema.items ?? [], schema.anyOf ?? []].flat().flatMap((child) => pathsOf(child, path)),
    ];
    return inner.length > 0 ? inner : [path.join('.')];
  }
  const paths = sorted(pathsOf(z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' })));
  const tables = [
    ['', section('docs/configuration.md', 'Settings')],
    ['webhooks.', section('docs/webhooks.md', 'Settings')],
    ['policy.forecast.', section('docs/forecast.md', 'Settings')],
    ...all(read('docs/policy.md'), /^## `(\w+)`$/gm).map((name) => [
      `policy.${name}.`,
      section('docs/policy.md', `\`${name}\``),
    ]),
  ];
  const rows = tables.flatMap(([prefix, text]) => namedRows(text).map(([name, row]) => [prefix + name, row]));
  const isWithin = (path: string, name: string) => `${path}.`.startsWith(`${name}.`);

  test('each has a row, or is named in the row of the setting that holds it', () => {
    const isNamedIn = (row: string, path: string) => new RegExp(`[\`{ ]${path.split('.').at(-1)}[\`,:}]`).test(row);
    const hasRow = (path: string) =>
      rows.some(([name, row]) => name === path || (name !== 'policy' && isWithin(path, name) && isNamedIn(row, path)));
    // The baseline has a test of its own below, and the names of checks are the user's.
    expect(paths.filter((path) => !/^policy\.(baseline|checks)\b/.test(path) && !hasRow(path))).toEqual([]);
    expect(headingsOf('docs/policy.md')).toContain('`checks`');
  });

  test('each row is a setting', () => {
    expect(rows.map(([name]) => name).filter((name) => !paths.some((path) => isWithin(path, name)))).toEqual([]);
  });

  test('the baseline lists exactly its settings', () => {
    const listed = all(section('docs/remediation.md', 'Settings baseline'), /`([A-Z]+[a-z]\w*)`/g);
    expect(sorted(listed)).toEqual(sorted(Object.keys(baselineSettings)));
  });
});

test('the environment variables are exactly those that the code reads', () => {
  const withoutFile = (names: string[]) => sorted(names.map((name) => name.replace(/_FILE$/, '')));
  const inCode = [
    ...all(source, /\benv\.([A-Z]\w+)/g),
    ...all(source, /\((?:process\.)?env, '([A-Z]\w+)'/g),
    ...all(source, /'(DRIVEWARDEN_\w+|[A-Z]+_PROXY)'/g),
  ];
  const text = section('docs/configuration.md', 'Environment');
  const documented = [...all(text, /^\| `([A-Z]\w+)`/gm), ...all(text, /`([A-Z]+_[A-Z_]+)`/g)];
  const readByNode = 'NODE_EXTRA_CA_CERTS';
  expect(withoutFile(documented)).toEqual(withoutFile([...inCode, readByNode]));
});
