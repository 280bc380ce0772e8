import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseReport } from '../../services/model/parse-report.js';
import { registryAreas } from '../../services/model/step.js';
import { DAY } from '../../services/model/time.js';
import { agentFolder, installedDevice, noPowerShell, run } from './harness.js';
import { CURRENT_VERSION, GB, newMachine, setRegistry, WindowsError, writeFile } from './windows/machine.js';
import { addProtector, encrypt, FVE } from './windows/protectors.js';

const seconds = (time: number) => new Date(time).toISOString().replace(/\.\d+/, '');
const denied = new WindowsError('Zugriff verweigert');

describe.skipIf(noPowerShell)('the report', () => {
  test('describes an encrypted laptop, and changes nothing on it', async () => {
    const { machine, report } = await installedDevice();
    const [tpm, recovery] = encrypt(machine, machine.c, 'Tpm', 'RecoveryPassword');
    machine.c.label = 'Système <日本> & "co"';
    const now = machine.clock.now();
    machine.events = [
      { id: 24652, at: now - DAY },
      { id: 24654, at: now - 2 * DAY },
      { id: 24635, at: now - DAY },
      { id: 24652, at: now - 31 * DAY },
    ];
    setRegistry(machine, 'HKLM:\\SYSTEM\\CurrentControlSet\\Control\\SecureBoot\\Servicing', {
      UEFICA2023Status: 'Updated',
    });

    const { device, volumes, ...envelope } = await report();

    expect(envelope).toEqual({
      schemaVersion: 1,
      reportId: expect.any(String),
      collectedAt: seconds(now),
      sentAt: seconds(now),
    });
    expect(device).toEqual({
      hostname: machine.hostname,
      serialNumber: machine.serialNumber,
      machineId: machine.machineId,
      entraDeviceId: machine.entraDeviceId,
      manufacturer: 'LENOVO',
      model: '21AH',
      biosVersion: 'N3MET21W (1.22 )',
      agentVersion: expect.stringMatching(/^\d+\.\d+\.\d+$/),
      user: 'EXAMPLE\\owner',
      standardUser: true,
      accountLockoutThreshold: 10,
      bootId: null,
      capabilities: ['pcrs', 'secure-boot', 'scan', 'clean-up-2', 'checks'],
      installId: expect.stringMatching(/^[0-9a-f-]{36}$/),
      secureBootBinding: 'Possible',
      secureBootUpdate: { error: null, events: [], pending: null },
      os: { edition: 'Enterprise', role: 'workstation', build: '26100' },
      bootedAt: seconds(machine.bootedAt),
      firmware: 'uefi',
      secureBoot: true,
      secureBootCertificates: 'Updated',
      tpm: { present: true, ready: true, version: '2.0' },
      winRe: true,
      bootableMedia: false,
      bitLockerFeature: true,
      joined: { entra: true, domain: true },
      recoveryBoots: [seconds(now - DAY), seconds(now - 2 * DAY)],
      registry: Object.fromEntries(registryAreas.map((area) => [area, {}])),
      unreadable: [],
    });
    const protectors = [
      { id: tpm.id, type: 'Tpm', pcrs: [7, 11] },
      { id: recovery.id, type: 'RecoveryPassword', recoveryPassword: recovery.secret },
    ];
    const state = { status: 'FullyEncrypted', percent: 100, protection: 'On', locked: false, method: 'XtsAes128' };
    const bitLocker = {
      volumeType: 'OperatingSystem',
      ...state,
      hardwareTest: 'None',
      autoUnlockKeysStored: false,
      protectors,
    };
    const { id, label } = machine.c;
    expect(volumes).toEqual([
      { id, mountPoint: 'C:', label, driveType: 'Fixed', size: 500 * GB, free: 200 * GB, bitLocker },
    ]);
    expect(machine.changes).toEqual([]);
  });

  test('describes an old desktop with Windows Home, no TPM and a bootable disc', async () => {
    const { machine, report } = await installedDevice();
    Object.assign(machine, { uefi: false, tpm: 'off', winRe: false, entraDeviceId: null, domainJoined: false });
    Object.assign(machine, {
      user: `${machine.hostname}\\owner`,
      administrators: [`WinNT://WORKGROUP/${machine.hostname}/owner`],
    });
    setRegistry(machine, CURRENT_VERSION, { EditionID: 'CoreSingleLanguage' });
    writeFile(join(machine.addVolume('E:', { driveType: 5, role: 'disc' }).root!, 'bootmgr'));
    const { device, volumes } = await report();
    expect(device).toMatchObject({
      firmware: 'bios',
      secureBoot: false,
      secureBootCertificates: 'Absent',
      winRe: false,
    });
    expect(device).toMatchObject({
      tpm: { present: false },
      os: { edition: 'Home' },
      bootableMedia: true,
      standardUser: false,
    });
    expect(device).toMatchObject({ joined: { entra: false, domain: false }, recoveryBoots: [], unreadable: [] });
    expect(device.entraDeviceId).toBeUndefined();
    expect(volumes[0].bitLocker).toMatchObject({ status: 'FullyDecrypted', method: 'None', protectors: [] });
  });

  test('lists every volume: without a letter, locked, removable or unlocked automatically', async () => {
    const { machine, report } = await installedDevice();
    encrypt(machine, machine.c, 'Tpm');
    const [hidden] = encrypt(machine, machine.addVolume(null), 'RecoveryPassword');
    const [shut] = encrypt(machine, machine.addVolume('D:', { locked: true }), 'RecoveryPassword');
    const data = machine.addVolume('E:');
    data.autoUnlockId = encrypt(machine, data, 'ExternalKey', 'ExternalKey')[0].id;
    machine.addVolume('F:', { role: 'removable' });
    machine.addVolume(null, { role: 'efi' });
    machine.addVolume(null, { role: 'recovery' });
    machine.addVolume(null, { root: 'C:\\Mounts\\Logs\\' });

    const { volumes, device } = await report();

    expect(device.unreadable).toEqual([]);
    expect(volumes).toMatchObject([
      { mountPoint: 'C:', bitLocker: { autoUnlockKeysStored: true } },
      { mountPoint: null, bitLocker: { volumeType: 'Data', protectors: [{ recoveryPassword: hidden.secret }] } },
      {
        mountPoint: 'D:',
        size: null,
        free: null,
        bitLocker: { locked: true, protection: 'Unknown', method: 'Unknown' },
      },
      { mountPoint: 'E:', bitLocker: { autoUnlock: true, protectors: [{ autoUnlock: true }, { autoUnlock: false }] } },
      { mountPoint: 'F:', driveType: 'Removable', bitLocker: { autoUnlock: false } },
      { mountPoint: 'C:\\Mounts\\Logs\\' },
      { mountPoint: null, purpose: 'system' },
      { mountPoint: null, purpose: 'recovery' },
    ]);
    expect(volumes[2].bitLocker.protectors).toEqual([{ id: shut.id, type: 'RecoveryPassword' }]);
    expect(volumes[2].bitLocker.status).toBeUndefined();
  });

  test.each([
    [
      { conversion: 'encrypting', percent: 99.96 },
      { status: 'EncryptionInProgress', percent: 100, suspendCount: null },
    ],
    [
      { conversion: 'encrypting', percent: 41.5, paused: true },
      { status: 'EncryptionSuspended', percent: 41.5 },
    ],
    [
      { conversion: 'decrypting', paused: true },
      { status: 'DecryptionSuspended', protection: 'Off' },
    ],
    [
      { clearKey: true, suspendCount: 2 },
      { status: 'FullyEncrypted', protection: 'Off', suspendCount: 2 },
    ],
    [
      { clearKey: true, protectors: [] },
      { protection: 'Off', suspendCount: 0, protectors: [] },
    ],
    [
      { wiping: 2, method: 5 },
      { status: 'FullyEncryptedWipeInProgress', method: 'Hardware' },
    ],
    [
      { conversion: 'decrypted', hardwareTest: 'pending' },
      { status: 'FullyDecrypted', hardwareTest: 'Pending' },
    ],
    [{ conversion: 'decrypted', hardwareTest: 'failed' }, { hardwareTest: 'Failed' }],
  ])('names the state %j', async (state, expected) => {
    const { machine, report } = await installedDevice();
    encrypt(machine, machine.c, 'Tpm');
    Object.assign(machine.c, state);
    expect((await report()).volumes[0].bitLocker).toMatchObject(expected);
  });

  test('holds policy values and nothing else from the registry', async () => {
    const { machine, report } = await installedDevice();
    const policies = 'HKLM:\\SOFTWARE\\Policies\\Microsoft';
    setRegistry(machine, FVE, { UseTPMPIN: 1, RDVDiscoveryVolumeType: '<none>', Blob: [1, 2] });
    setRegistry(machine, `${FVE}\\OSPlatformValidation_UEFI`, { Enabled: 1, 11: 1 });
    setRegistry(machine, `${policies}\\W32Time\\Config`, { MaxPosPhaseCorrection: 0xffffffff });
    setRegistry(machine, 'HKLM:\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion\\Policies\\System', {
      MaxDevicePasswordFailedAttempts: 4,
      legalnoticetext: 'private',
    });
    const { registry } = (await report()).device;
    expect(registry.fve).toEqual({ UseTPMPIN: 1, RDVDiscoveryVolumeType: '<none>' });
    expect(registry.pcrUefi).toEqual({ Enabled: 1, 11: 1 });
    expect(registry.timeConfig).toEqual({ MaxPosPhaseCorrection: 4294967295 });
    expect(registry.system).toEqual({ MaxDevicePasswordFailedAttempts: 4 });
  });

  test('tells a server without the feature from one whose provider is broken', async () => {
    const { machine, report } = await installedDevice();
    Object.assign(machine, { bitLockerFeature: false, productType: 2 });
    expect((await report()).device).toMatchObject({ bitLockerFeature: false, os: { role: 'server' }, unreadable: [] });
    machine.faults.set('Win32_EncryptableVolume', denied);
    const { device, volumes } = await report();
    expect(device).toMatchObject({
      bitLockerFeature: null,
      unreadable: [{ part: 'bitLocker', message: denied.message }],
    });
    expect(volumes).toMatchObject([{ free: 200 * GB }]);
  });

  test('still carries the password when any other part cannot be read', async () => {
    const { machine, server, report } = await installedDevice();
    const [, recovery] = encrypt(machine, machine.c, 'Tpm', 'RecoveryPassword');
    setRegistry(machine, FVE, { UseTPM: 1 });
    const parts = `Win32_Volume Win32_BIOS Win32_ComputerSystem Win32_ComputerSystemProduct Win32_OperatingSystem Win32_Tpm
      Win32_Group MSFT_Partition Get-WinEvent Confirm-SecureBootUEFI ReAgentc.exe dsregcmd.exe Get-Adsi MSFT_Disk GetLockStatus
      GetConversionStatus IsAutoUnlockKeyStored GetKeyProtectorPlatformValidationProfile ${FVE}`;
    for (const part of parts.split(/\s+/)) {
      machine.faults = new Map([[part, denied]]);
      server.escrowed.clear();
      await report({ escrowed: [] });
      const { report: parsed, keys } = parseReport(server.bodies('reports').at(-1));
      expect(
        keys.map(({ password }) => password),
        part,
      ).toEqual([recovery.secret]);
      expect(parsed.device.unreadable?.[0].message, part).toBe(denied.message);
    }
  });

  test('leaves unknown what Windows will not say, and never sends an empty password', async () => {
    const { machine, report } = await installedDevice();
    encrypt(machine, machine.c);
    const { id } = addProtector(machine, machine.c, 'RecoveryPassword', { secret: '' });
    const first = await report();
    expect(first.volumes[0].bitLocker.protectors).toEqual([{ id, type: 'RecoveryPassword' }]);
    expect(first.device.unreadable).toMatchObject([{ message: 'Windows gave an empty password.' }]);

    machine.faults.set('GetKeyProtectors', 0x80310059).set('GetConversionStatus', 0x80310059);
    const { volumes, device } = await report();
    expect(volumes[0].bitLocker).not.toHaveProperty('protectors');
    expect(volumes[0].bitLocker).not.toHaveProperty('status');
    expect(device.unreadable[0]).toEqual({
      part: 'bitLocker C:',
      message: 'GetConversionStatus failed with 0x80310059.',
    });
  });

  test('carries the hardware hash only when asked, and only a valid one', async () => {
    const { machine, server, report } = await installedDevice();
    expect((await report({ wants: { hardwareHash: true } })).hardwareHash).toBe(machine.hardwareHash);
    expect(server.bodies('reports')[0]).not.toHaveProperty('hardwareHash');

    machine.hardwareHash = 'T0EBAA';
    server.always.reports = () => ({ wants: { hardwareHash: true } });
    expect((await report()).hardwareHash).toBe('T0EBAA==');

    machine.hardwareHash = 'not base64';
    server.always.reports = () => ({ wants: { hardwareHash: true } });
    expect(await report()).toMatchObject({ hardwareHash: null, device: { unreadable: [{ part: 'hardwareHash' }] } });
    expect(server.bodies('reports')).toHaveLength(6);
  });

  test('can be printed on a device without the agent installed, and then holds no password', async () => {
    const machine = newMachine();
    encrypt(machine, machine.c, 'RecoveryPassword');
    const { output } = await run(machine, `Import-Module '${join(agentFolder, 'Drivewarden')}'; Get-DrivewardenReport`);
    const { report, keys } = parseReport(JSON.parse(output));
    expect(report.volumes[0].bitLocker?.protectors).toHaveLength(1);
    expect(keys).toEqual([]);
  });
});
