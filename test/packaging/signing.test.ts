import { spawnSync } from 'node:child_process';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { agentFiles, signedAgentFiles } from '../../services/packaging/agent-package.js';
import { isScript } from '../../services/packaging/check-folders.js';
import { checkFiles, readChecks, signedChecks } from '../../services/packaging/checks.js';
import { packagedVersions } from '../../services/queries/checks.js';
import { siteChecks } from '../support/checks.js';
import { drivewarden, scratchFolder } from '../support/cli.js';
import { osslsigncode } from '../support/tools.js';
import { createWorld } from '../support/world.js';

test.skipIf(!osslsigncode())(
  'an exported agent can be signed, and every script of its package then verifies',
  async () => {
    const cwd = scratchFolder();
    const succeeds = (program: string, words: string) => spawnSync(program, words.split(' '), { cwd }).status === 0;
    const [folder, out] = [join(cwd, 'agent'), join(cwd, 'agent.zip')];
    const site = siteChecks({ 'printer/Detect.ps1': "'Drucker läuft'\r\nexit 0\r\n" });
    expect((await drivewarden(['agent', 'export', folder, '--checks', site])).code).toBe(0);
    expect(() => signedChecks(folder)).toThrow('is not signed');
    expect(() => signedAgentFiles(folder)).toThrow('is not signed');

    succeeds(
      'openssl',
      'req -x509 -newkey rsa:2048 -nodes -subj /CN=Test -addext extendedKeyUsage=codeSigning -keyout key.pem -out cert.pem',
    );
    const names = Object.keys({ ...agentFiles(), ...checkFiles(readChecks(site)) }).filter(isScript);
    for (const name of names) {
      expect(
        succeeds('osslsigncode', `sign -certs cert.pem -key key.pem -h sha256 -in agent/${name} -out signed`),
        name,
      ).toBe(true);
      renameSync(join(cwd, 'signed'), join(folder, name));
    }
    const world = await createWorld({ realTime: true, subscribed: false });
    expect(await world.cli(['agent', 'package', '--url', world.url, '--out', out, '--signed', folder])).toMatchObject({
      code: 0,
    });

    const packaged = unzipSync(readFileSync(out));
    const verifies = (name: string, content: Uint8Array | string) => {
      const file = `unpacked.${name.split('.').at(-1)}`;
      writeFileSync(join(cwd, file), content);
      return succeeds('osslsigncode', `verify -CAfile cert.pem -in ${file}`);
    };
    expect(names.filter((name) => !verifies(name, packaged[name]))).toEqual([]);
    // The server must name the hash of the signed bytes, since those are what a device has.
    const versions = await packagedVersions(world.context);
    const hashOf = (checks) => checks.find(({ name }) => name === 'printer').hash;
    const unpacked = siteChecks({ 'printer/Detect.ps1': packaged['Checks/printer/Detect.ps1'] });
    expect(hashOf(versions)).toBe(hashOf(readChecks(unpacked)));
    expect(hashOf(versions)).not.toBe(hashOf(readChecks(site)));
    const edited = Buffer.from(packaged['Install.ps1']).toString().replace('exit 1', 'exit 0');
    expect(verifies('Install.ps1', edited)).toBe(false);
    writeFileSync(join(folder, 'Install.ps1'), edited);
    expect(() => signedAgentFiles(folder)).toThrow("is not this version's script");
  },
);
