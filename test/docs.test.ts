import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parseConfig } from '../services/settings/load-config.js';
import { defaultPolicy } from '../services/settings/policy.js';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs').flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : [])),
];
const read = (page: string) => readFileSync(page, 'utf8');
const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('the links of %s lead somewhere, and its settings are valid', (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
  for (const [, yaml] of read(page).matchAll(/^```yaml\n([\s\S]*?)^```/gm))
    expect(() => parseConfig(yaml, page)).not.toThrow();
});

test('every setting, command and page is documented', () => {
  const settings = read('docs/policy.md') + read('docs/forecast.md');
  const names = Object.values(defaultPolicy).flatMap(Object.keys);
  expect(names.filter((name) => !new RegExp(`\\b${name}[\`:]`).test(settings))).toEqual([]);
  const commands = readdirSync('cli/commands').map((file) => file.replace('.ts', ''));
  expect(commands.filter((name) => !new RegExp(`\`${name}[\` ]`).test(read('docs/configuration.md')))).toEqual([]);
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});
