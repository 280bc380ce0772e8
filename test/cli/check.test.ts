import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SimulatedDevice } from '../../sandbox/fleet/simulated-device.js';
import { cmdletVolume, PASSWORD } from '../bitlocker/samples.js';
import { drivewarden, scratchFolder } from '../support/cli.js';

const reportOf = (story): any => SimulatedDevice.create(2, Date.now(), { story }).report(Date.now());

async function check(content, { config = '', args = ['--json'] } = {}) {
  const cwd = scratchFolder();
  const isText = typeof content === 'string' || Buffer.isBuffer(content);
  writeFileSync(join(cwd, 'report.json'), isText ? content : JSON.stringify(content));
  writeFileSync(join(cwd, 'policy.yaml'), config);
  const result = await drivewarden(['check', 'report.json', ...(config ? ['--config', 'policy.yaml'] : []), ...args], {
    cwd,
  });
  expect(result.stdout + result.stderr).not.toMatch(/\d{6}-\d{6}/);
  return { ...result, json: result.stdout.startsWith('{') ? JSON.parse(result.stdout) : undefined };
}

test.each([
  ['healthy', 0, 'compliant', [], []],
  ['old-certificates', 0, 'compliant', ['secure-boot-certificates-outdated'], []],
  ['suspended', 1, 'non-compliant', ['suspended'], ['resume-protection']],
  ['home', 2, 'unsupported', ['home-edition'], []],
])('a %s device exits %i', async (story, code, verdict, codes, steps) => {
  const findings = codes.map((code) => ({ code }));
  const plan = steps.map((step) => ({ step, mountPoint: 'C:' }));
  expect(await check(reportOf(story))).toMatchObject({ code, stderr: '', json: { verdict, findings, plan } });
});

test('says in words what is wrong, and what Fix would do', async () => {
  const { stdout } = await check(reportOf('unencrypted'), { args: [] });
  expect(stdout).toMatch(/^SIM-FIN-LT-042: non-compliant\n\ncritical unencrypted: C: is not encrypted\./);
  expect(stdout).toContain('  3. Encrypt C: with XTS-AES 128\nSomeone has to restart the device.');
});

test('an invalid password is not escrowed', async () => {
  const report = reportOf('healthy');
  report.volumes[0].bitLocker.protectors[1].recoveryPassword = PASSWORD.replace('333333', '333334');
  const json = {
    findings: [{ code: 'password-not-escrowed' }],
    rejected: [{ message: expect.stringContaining('group 4') }],
  };
  expect(await check(report)).toMatchObject({ code: 1, json });
});

test.each([
  ['healthy', 2],
  ['suspended', 1],
])('a refused volume beside a %s one exits %i', async (story, code) => {
  const report = reportOf(story);
  report.volumes.push({ id: 'bad', free: -1 });
  expect(await check(report)).toMatchObject({ code, json: { rejected: [{ path: 'volumes[1].free' }] } });
});

describe('policy', () => {
  const config = `
organizations:
  Finance:
    policy: {bitLocker: {keyProtectorType: TpmPin}}
    locations:
      Lab: {policy: {bitLocker: {exemption: {reason: Test rigs, until: 2999-01-01}}}}`;

  test.each([
    [[], 0, { verdict: 'compliant' }],
    [
      ['--organization', 'Finance'],
      1,
      { plan: [{ step: 'add-protector', type: 'TpmPin' }, { step: 'remove-protector' }] },
    ],
    [['--organization', 'finance', '--location', 'LAB'], 0, { verdict: 'exempt' }],
  ])('with %j', async (args, code, json) => {
    expect(await check(reportOf('healthy'), { config, args: [...args, '--json'] })).toMatchObject({ code, json });
  });

  test('force plans a re-encryption of a compliant device', async () => {
    const { code, json } = await check(reportOf('healthy'), { config: 'policy: {bitLocker: {force: true}}' });
    expect([code, json.plan[0].step]).toEqual([0, 'decrypt']);
  });
});

test("reads Get-BitLockerVolume's JSON as PowerShell 5.1 saves it", async () => {
  const content = Buffer.from(`\ufeff${JSON.stringify(cmdletVolume)}`, 'utf16le');
  expect(await check(content)).toMatchObject({ code: 0, json: { hostname: 'LT-1', verdict: 'compliant' } });
});

test.each<[string, unknown, object, RegExp]>([
  ['broken JSON', `{"recoveryPassword": "${PASSWORD}" oops`, {}, /line 1/],
  ['other JSON', { hello: 1 }, {}, /not a valid report \(schemaVersion/],
  [
    'manage-bde text',
    'BitLocker Drive Encryption: Configuration Tool version 10.0.26100\r\n',
    {},
    /Get-BitLockerVolume/,
  ],
  ['several computers', [cmdletVolume, { ...cmdletVolume, ComputerName: 'LT-2' }], {}, /2 computers/],
  ['a bad setting', cmdletVolume, { config: 'policy: {bitLocker: {encryptionMethod: Rot13}}' }, /policy.yaml, line 1/],
  ['a missing configuration', cmdletVolume, { args: ['--config', 'none.yaml'] }, /Cannot read none.yaml/],
  ['an unknown organization', cmdletVolume, { args: ['--organization', 'Nowhere'] }, /no organization "nowhere"/],
  [
    'a misspelt organization',
    cmdletVolume,
    { config: 'organizations: {finance: {}}', args: ['--organization', 'Finnace'] },
    /Did you mean finance/,
  ],
  ['an unknown option', cmdletVolume, { args: ['--jsno'] }, /unknown option/],
])('%s exits 2', async (_, content, options, message) => {
  expect(await check(content, options)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});
