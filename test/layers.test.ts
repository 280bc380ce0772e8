import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { describe, expect, it } from 'vitest';

/** The folders of `services/`, lowest level first. A folder imports only from lower levels. */
const LEVELS = [
  'model',
  'files',
  'settings',
  'forecast diagnosis graph packaging',
  'bitlocker store',
  'audit',
  'access',
  'fleet outbox',
  'webhooks',
  'alerts approvals history',
  'vault',
  'jobs installation',
  'identity',
  'queries admin backup intune',
  'health reports intake imports',
].map((level) => level.split(' '));

const PURE = /^services\/(model|settings|forecast|diagnosis|bitlocker)\/|^services\/.*\/types\.js$/;
/** What each other top-level folder may import, beside itself. */
const TOP = { cards: PURE, sandbox: PURE, bot: /^(services|cards)\//, cli: /^(services|cards|bot|sandbox)\// };
/** Packages that only one folder may import. */
const CONFINED = { 'bot/teams/': /^bot(builder|framework)/, 'bot/': /^restify$/ };

const levelOf = (path: string) => LEVELS.findIndex((level) => level.includes(path.split('/')[1]!));

function isAllowed(file: string, specifier: string) {
  if (!specifier.startsWith('.'))
    return Object.entries(CONFINED).every(([folder, packages]) => !packages.test(specifier) || file.startsWith(folder));
  const target = posix.join(posix.dirname(file), specifier);
  const [[top, folder], [targetTop, targetFolder]] = [file.split('/'), target.split('/')];
  if (top !== 'services') return top === targetTop || TOP[top as keyof typeof TOP].test(target);
  return targetTop === top && (folder === targetFolder || (levelOf(target) >= 0 && levelOf(target) < levelOf(file)));
}

describe('the layout', () => {
  it('lists every folder of services/', () => {
    expect(readdirSync('services').sort()).toEqual(LEVELS.flat().sort());
  });

  it('has imports that only go down', () => {
    const imports = ['services', ...Object.keys(TOP)]
      .flatMap((top) => readdirSync(top, { recursive: true }).map((name) => `${top}/${name}`.replaceAll('\\', '/')))
      .filter((file) => file.endsWith('.ts'))
      .flatMap((file) =>
        [...readFileSync(file, 'utf8').matchAll(/\b(?:from |import[ (])'([^']+)'/g)].map((found) => [file, found[1]!]),
      );
    expect(imports.length).toBeGreaterThan(1000);
    expect(imports.filter(([file, specifier]) => !isAllowed(file!, specifier!))).toEqual([]);
  });

  it('gives cards view objects, and no database rows', () => {
    const columns = readdirSync('cards').flatMap(
      (file) => readFileSync(`cards/${file}`, 'utf8').match(/\b[a-z]+(_[a-z]+)+\b/g) ?? [],
    );
    expect(columns).toEqual([]);
  });

  it.each([
    ['services/fleet/a.ts', '../alerts/b.js'],
    ['services/fleet/a.ts', '../outbox/b.js'],
    ['services/fleet/a.ts', '../unlisted/b.js'],
    ['services/health/a.ts', '../../cards/b.js'],
    ['cards/a.ts', '../services/store/tables.js'],
    ['bot/chat/a.ts', 'botbuilder'],
  ])('refuses %s importing %s', (file, specifier) => {
    expect(isAllowed(file, specifier)).toBe(false);
  });
});
