import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Ajv from 'ajv-draft-04';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { searchQuery } from '../../sandbox/activities.js';
import { teamsAppPackage } from '../../services/packaging/teams-app.js';
import { drivewarden, scratchFolder } from '../support/cli.js';

const appId = '11111111-2222-4333-8444-555555555555';
const manifestIn = (zip) => JSON.parse(Buffer.from(unzipSync(zip)['manifest.json']).toString());
const zip = teamsAppPackage({ appId, url: 'https://it.example.com/drivewarden' });
const manifest = manifestIn(zip);

test("the manifest is valid by Microsoft's schema for its version", () => {
  const path = `@microsoft/app-manifest/build/json-schemas/teams/v${manifest.manifestVersion}/MicrosoftTeams.schema.json`;
  const ajv = new Ajv({ strict: false, validateFormats: false, unicodeRegExp: false });
  const validate = ajv.compile(createRequire(import.meta.url)(path));
  validate(manifest);
  expect(validate.errors).toBeNull();
  expect(validate({ ...manifest, accentColor: 'blue' })).toBe(false);
  expect(JSON.stringify(manifest)).not.toContain('{{');
  expect([manifest.id, manifest.bots[0].botId, manifest.composeExtensions[0].botId]).toEqual([appId, appId, appId]);
});

/** Teams takes an update only under a higher version. After changing the manifest or an icon, raise it and add a row. */
const VERSIONS = { '1.0.0': 'fb88abe559633673' };

test('the app has a version that the catalog takes, and a new one for each change', () => {
  const hash = createHash('sha256').update(JSON.stringify(JSON.parse(readFileSync('manifest/manifest.json', 'utf8'))));
  for (const icon of ['color', 'outline']) hash.update(readFileSync(`manifest/${icon}.png`));
  expect(manifest.version).toMatch(/^[1-9]\d*\.\d+\.\d+$/);
  expect([manifest.version, hash.digest('hex').slice(0, 16)]).toEqual(Object.entries(VERSIONS).at(-1));
});

test.each([
  ['color', 192],
  ['outline', 32],
])('the %s icon is a PNG of %i pixels square', (icon, size) => {
  const png = Buffer.from(unzipSync(zip)[manifest.icons[icon]]);
  expect([png.toString('latin1', 1, 4), png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual(['PNG', size, size]);
});

test('each scope lists the commands that work in it', () => {
  const [team, personal] = manifest.bots[0].commandLists.map(({ commands }) => commands.map(({ title }) => title));
  expect(team.filter((title) => !personal.includes(title))).toEqual(['subscribe']);
  expect(personal.filter((title) => !team.includes(title))).toEqual(['my devices']);
});

test('the sandbox searches as the manifest tells Teams to', () => {
  const [{ id, parameters }] = manifest.composeExtensions[0].commands;
  expect(searchQuery('x').value).toMatchObject({ commandId: id, parameters: [{ name: parameters[0].name }] });
});

test('the command takes the app ID from the environment, and needs no data folder', async () => {
  const cwd = scratchFolder();
  const { stdout } = await drivewarden(['manifest', '--json'], { cwd, env: { MicrosoftAppId: appId } });
  expect(JSON.parse(stdout).appId).toBe(appId);
  expect(manifestIn(readFileSync(join(cwd, 'drivewarden-teams.zip'))).id).toBe(appId);
});

test.each([
  [[], /--app-id or MicrosoftAppId/],
  [['--app-id', 'pasted~secret'], /^The app ID is not a GUID/],
  [['--app-id', appId, '--url', 'http://example.com'], /^--url must be an https/],
  [['--app-id', appId, '--url', 'example.com'], /^--url must be an https/],
  [['--app-id', appId, '--out', 'missing/app.zip'], /another file with --out/],
])('manifest %j names the fix', async (args, message) => {
  const cwd = scratchFolder();
  const result = await drivewarden(['manifest', ...args], { cwd });
  expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
  expect(existsSync(join(cwd, 'drivewarden-teams.zip'))).toBe(false);
});
