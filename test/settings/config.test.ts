import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { CONFIG_TEMPLATE } from '../../services/installation/config-template.js';
import { GB } from '../../services/model/bytes.js';
import { loadConfig, parseConfig } from '../../services/settings/load-config.js';
import { defaultPolicy } from '../../services/settings/policy.js';
import { explainPolicy, policyFor } from '../../services/settings/resolve-policy.js';
import { scratchFolder } from '../support/cli.js';

const parse = (text: string) => parseConfig(text, 'drivewarden.yaml');
const nowhere = { organization: 'default', location: 'default' };

test('the template sets nothing, and with every comment mark removed is valid and shows the true defaults', () => {
  expect(policyFor(parse(CONFIG_TEMPLATE), nowhere)).toEqual(defaultPolicy);
  const enabled = parse(CONFIG_TEMPLATE.replace(/^#(?=\S| {2})/gm, ''));
  const { timeZone, digest, rollout, access, server } = parse('');
  expect(enabled).toMatchObject({
    timeZone,
    digest,
    rollout,
    access: { revealsPerHour: access.revealsPerHour },
    server: { port: server.port },
  });
  expect(enabled.access.grants).toHaveLength(2);
  expect(policyFor(enabled, nowhere)).toEqual(defaultPolicy);
});

test.each([
  [
    'policy:\n  bitLocker:\n    encryptionMetod: XtsAes256',
    'line 3: policy.bitLocker.encryptionMetod: there is no such setting. Did you mean encryptionMethod?',
  ],
  [
    'policy:\n  bitlocker:\n    enable: true',
    'line 2: policy.bitlocker: there is no such setting. Did you mean bitLocker?',
  ],
  ['\npolcy:', 'line 2: polcy: there is no such setting. Did you mean policy?'],
  [
    'organizations:\n  Contoso:\n    polciy: {}',
    'line 3: organizations.Contoso.polciy: there is no such setting. Did you mean policy?',
  ],
  [
    'access:\n  grants:\n    - role: admin\n    - role: admin\n      user: []',
    'line 5: access.grants.1.user: there is no such setting. Did you mean users?',
  ],
  [
    'policy:\n  bitLocker:\n    pin: 123456',
    'line 3: policy.bitLocker.pin: there is no such setting. Remove it, or use one of enable,',
  ],
  [
    'policy:\n\n  bitLocker: {encryptionMethod: DES}',
    'line 3: policy.bitLocker.encryptionMethod: must be one of Aes128, Aes256, XtsAes128, XtsAes256',
  ],
  ['policy:\n  bitLocker:\n    allowTpmOrReboot: 4', 'line 3: policy.bitLocker.allowTpmOrReboot: must be 0, 1, 2 or 3'],
  ['policy:\n  bitLocker:\n    exemption: {reason: Lab}', 'line 3: policy.bitLocker.exemption.until: must be a date'],
  [
    'policy:\n  space:\n    warnBelow: 10',
    'line 3: policy.space.warnBelow: must be auto, a share like 10%, or a size like 50GB',
  ],
  [
    'access:\n  grants:\n    - {role: admin, users: [someone@example.com]}',
    'line 3: access.grants.0.users.0: must be an Entra object ID',
  ],
  // An empty list of places would otherwise be read as no limit at all.
  ['access:\n  grants:\n    - role: admin\n      organizations:', 'line 4: access.grants.0.organizations:'],
  ['timeZone: Berlin', 'line 1: timeZone: must be an IANA time zone'],
  ['digest:\n  schedule: daily', 'line 2: digest.schedule: must be a cron expression'],
  ['server:\n  port: eighty', 'line 2: server.port: must be a number'],
  ['timeZone: UTC\ntimeZone: UTC', 'line 2: this is not valid YAML'],
  ['server:\n\tport: 1', 'line 2: this is not valid YAML'],
])('%j is refused with its line and fix', (text, message) =>
  expect(() => parse(text)).toThrow(`drivewarden.yaml, ${message}`),
);

test.each(['utf8', 'utf16le', 'utf16be', 'windows-1252'])(
  'a file saved as %s, with enums in any case, means the same',
  (encoding) => {
    const text =
      'organizations:\r\n  Müller:\r\n    policy:\r\n      bitLocker: {encryptionMethod: XTS-AES 256, keyProtectorType: tpmpin, enable: windows servers}\r\n';
    const file = join(scratchFolder(), 'drivewarden.yaml');
    writeFileSync(file, iconv.encode(text, encoding, { addBOM: true }));
    const expected = { encryptionMethod: 'XtsAes256', keyProtectorType: 'TpmPin', enable: 'Windows Servers' };
    expect(policyFor(loadConfig(file), { ...nowhere, organization: 'müller' }).bitLocker).toMatchObject(expected);
  },
);

test('policy is inherited value by value, and each value knows where it came from', () => {
  const config = parse(`
policy:
  bitLocker: {encryptionMethod: XtsAes256, allowTpmOrReboot: 1, mountPoint: "$env:SystemDrive"}
  space: {volumes: {d: {warnBelow: 50GB, criticalBelow: 5%}}}
organizations:
  Contoso:
    policy: {bitLocker: {allowTpmOrReboot: 2, skipHardwareTest: true}}
    locations:
      Berlin: {policy: {bitLocker: {allowTpmOrReboot: 3}, space: {volumes: {"D:": {criticalBelow: 1GB}}}}}
    devices:
      PC1: {policy: {bitLocker: {skipHardwareTest: false}}}`);
  const device = { organization: 'contoso', location: 'berlin', hostname: 'Pc1' };
  expect(policyFor(config, device)).toMatchObject({
    bitLocker: { encryptionMethod: 'XtsAes256', allowTpmOrReboot: 3, skipHardwareTest: false, mountPoint: null },
    space: { volumes: { 'D:': { warnBelow: { bytes: 50 * GB }, criticalBelow: { bytes: GB } } } },
  });
  expect(policyFor(config, { ...device, hostname: 'constructor' }).bitLocker.skipHardwareTest).toBe(true);
  expect(policyFor(config, { ...device, organization: 'fabrikam' }).bitLocker.allowTpmOrReboot).toBe(1);
  expect(
    Object.fromEntries(explainPolicy(config, device).map(({ setting, source }) => [setting, source])),
  ).toMatchObject({
    'bitLocker.enable': 'built-in default',
    'bitLocker.encryptionMethod': 'policy',
    'bitLocker.allowTpmOrReboot': 'location berlin',
    'bitLocker.skipHardwareTest': 'device pc1',
    'space.volumes.D:.warnBelow': 'policy',
  });
});
