import { webcrypto } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { packageRoot } from '../../services/model/package-root.js';
import { serverUrlOf } from '../../services/packaging/agent-package.js';
import { drivewarden, scratchFolder } from '../support/cli.js';
import { createWorld } from '../support/world.js';

const { subtle } = webcrypto;
const text = (bytes: Uint8Array) => Buffer.from(bytes).toString();

/** Reads the format from its description, with other libraries than the product's reader. */
async function decodeIntuneWin(file: Uint8Array) {
  const methods: number[] = [];
  const outer = unzipSync(file, { filter: ({ compression }) => methods.push(compression) > 0 });
  expect(Object.keys(outer)).toEqual([
    'IntuneWinPackage/Contents/IntunePackage.intunewin',
    'IntuneWinPackage/Metadata/Detection.xml',
  ]);
  expect(methods).toEqual([0, 0]);
  const [payload, xml] = [Buffer.from(Object.values(outer)[0]), text(Object.values(outer)[1])];
  expect(xml).toMatch(/^<ApplicationInfo xmlns:xsd="[^"]+" xmlns:xsi="[^"]+" ToolVersion="[\d.]+">\r\n/);
  expect(xml).not.toMatch(/[^\r]\n/);
  expect([...xml.matchAll(/<(\w+)>/g)].map(([, tag]) => tag).join(' ')).toBe(
    'Name UnencryptedContentSize FileName SetupFile EncryptionInfo EncryptionKey MacKey InitializationVector Mac ProfileIdentifier FileDigest FileDigestAlgorithm',
  );
  const fields = Object.fromEntries([...xml.matchAll(/<(\w+)>([^<]+)<\/\1>/g)].map(([, tag, value]) => [tag, value]));
  expect(fields).toMatchObject({
    FileName: 'IntunePackage.intunewin',
    SetupFile: 'Install.ps1',
    ProfileIdentifier: 'ProfileVersion1',
    FileDigestAlgorithm: 'SHA256',
  });
  const [key, macKey, iv, mac] = ['EncryptionKey', 'MacKey', 'InitializationVector', 'Mac'].map((tag) =>
    Buffer.from(fields[tag], 'base64'),
  );
  expect([key, macKey, iv, mac].map(({ length }) => length)).toEqual([32, 32, 16, 32]);
  expect(payload.subarray(0, 48)).toEqual(Buffer.concat([mac, iv]));
  const hmac = await subtle.importKey('raw', macKey, { name: 'HMAC', hash: 'SHA-256' }, false, ['verify']);
  expect(await subtle.verify('HMAC', hmac, mac, payload.subarray(32))).toBe(true);
  const aes = await subtle.importKey('raw', key, 'AES-CBC', false, ['decrypt']);
  const zip = new Uint8Array(await subtle.decrypt({ name: 'AES-CBC', iv }, aes, payload.subarray(48)));
  expect(fields.UnencryptedContentSize).toBe(String(zip.length));
  expect(fields.FileDigest).toBe(Buffer.from(await subtle.digest('SHA-256', zip)).toString('base64'));
  return zip;
}

function filesOf(name: string, prefix = '') {
  const folder = join(packageRoot, name);
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map(({ parentPath, name }) => join(parentPath, name));
  return Object.fromEntries(paths.map((path) => [prefix + relative(folder, path), readFileSync(path, 'utf8')]));
}

test.each(['intunewin', 'ZIP'])(
  'a .%s holds the agent, the URL and a token that enrolls, which nothing prints',
  async (extension) => {
    const world = await createWorld({ realTime: true, subscribed: false });
    const file = join(scratchFolder(), `agent.${extension}`);
    const made = await world.cli([
      'agent',
      'package',
      '--url',
      `${world.url}/`,
      '--out',
      file,
      '--organization',
      'North',
      '--max-uses',
      '1',
      ...['--clean-up', 'D:\\Logs=30', '--clean-up', 'D:\\Export=7'],
    ]);
    expect(made).toMatchObject({ code: 0, stderr: '' });
    expect(statSync(file).mode & 0o777).toBe(0o600);
    const zip = extension === 'ZIP' ? readFileSync(file) : await decodeIntuneWin(readFileSync(file));
    const { 'drivewarden.json': settings, ...files } = Object.fromEntries(
      Object.entries(unzipSync(zip)).map(([path, bytes]) => [path, text(bytes)]),
    );
    expect(files).toEqual({ ...filesOf('agent'), ...filesOf('checks', 'Checks/') });
    const { enrollmentToken, ...rest } = JSON.parse(settings);
    expect(rest).toEqual({
      url: world.url,
      cleanUpFolders: [
        { path: 'D:\\Logs', olderThanDays: 30 },
        { path: 'D:\\Export', olderThanDays: 7 },
      ],
    });

    const version = /Version comparison, greater than or equal to (\S+)/.exec(made.stdout)?.[1];
    expect(files['Drivewarden/Drivewarden.psd1']).toMatch(new RegExp(`ModuleVersion += '${version}'`));
    expect(made.stdout).toMatch(
      /-File Install\.ps1[\s\S]*-File Uninstall\.ps1[\s\S]*0 Success, 1 Failed[\s\S]*SOFTWARE\\Drivewarden/,
    );
    const [shown, json] = await Promise.all(
      [[], ['--json']].map((flags) => drivewarden(['agent', 'inspect', file, ...flags])),
    );
    expect(shown.stdout).toContain(`Server: ${world.url}`);
    expect(JSON.parse(json.stdout)).toMatchObject({ format: extension.toLowerCase(), hasEnrollmentToken: true });
    expect(JSON.parse(json.stdout).files).toContainEqual({ path: 'Install.ps1', size: files['Install.ps1'].length });
    expect(made.stdout + shown.stdout + json.stdout).not.toContain(enrollmentToken);

    const enroll = async () => (await world.post('enroll', enrollmentToken, { hostname: 'LT-1' })).body;
    expect(await enroll()).toHaveProperty('deviceId');
    expect((await enroll()).error.message).toContain('used up');
    expect(await world.devices()).toMatchObject([{ organization: 'north', location: 'default' }]);
  },
);

test('a package that cannot be made leaves no usable token', async () => {
  const world = await createWorld({ realTime: true, subscribed: false });
  const folder = scratchFolder();
  mkdirSync(join(folder, 'folder.zip'));
  const make = (url: string, out: string) =>
    world.cli(['agent', 'package', '--url', url, '--out', join(folder, out), '--json']);
  const tokens = () => world.context.db.selectFrom('tokens').select(['id', 'revoked_at']).execute();
  for (const [url, out, words] of [
    ['http://drivewarden.example.com', 'a.zip', 'must start with https://'],
    ['https://drivewarden.example.com', 'a.msi', 'must end in .intunewin'],
    ['https://drivewarden.example.com', 'missing/a.zip', 'cannot be written'],
  ])
    expect(await make(url, out)).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(words) });
  expect(await tokens()).toEqual([]);
  expect((await make('https://drivewarden.example.com', 'folder.zip')).stderr).toContain('cannot be written');
  expect(await tokens()).toMatchObject([{ revoked_at: expect.any(Number) }]);
  const { token, detection } = JSON.parse((await make('https://drivewarden.example.com', 'a.zip')).stdout);
  expect(await tokens()).toContainEqual({ id: token.id, revoked_at: null });
  expect(detection.valueName).toBe('Version');
});

test.each([
  ['HTTPS://Drivewarden.example.com:443/', 'https://drivewarden.example.com'],
  ['https://example.com:8443/drivewarden/', 'https://example.com:8443/drivewarden'],
  ['http://localhost:3978', 'http://localhost:3978'],
  ['http://[::1]:3978', 'http://[::1]:3978'],
])('%s is the server %s', (given, url) => expect(serverUrlOf(given)).toBe(url));

test.each([
  'drivewarden.example.com',
  'drivewarden.example.com:3978',
  'http://127.0.0.1.example.com',
  'https://user:secret@example.com',
  'https://example.com/?',
  'https://example.com/api/messages',
])('%s is refused', (given) => expect(() => serverUrlOf(given)).toThrow('--url'));
