// What Windows PowerShell 5.1, application control and unusual disks do to the agent.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createWorld } from '../support/world.js';
import { agentFolder, agentScript, installedDevice, noPowerShell, run } from './harness.js';
import { machineIn, managedDevice } from './managed-device.js';
import { newMachine, setRegistry, writeFile } from './windows/machine.js';
import { encrypt, FVE } from './windows/protectors.js';

describe.skipIf(noPowerShell)('the agent', () => {
  test.each([
    ['Install.ps1', 1],
    ['Uninstall.ps1', 1],
    ['Drivewarden.ps1', 2],
  ])('%s fails in Constrained Language Mode, and on a mistyped parameter', async (name, code) => {
    const machine = newMachine();
    const { output } = await run(
      machine,
      `$shell = [powershell]::Create([initialsessionstate]::CreateDefault2()); $shell.Runspace.LanguageMode = 'ConstrainedLanguage'
      $shell.AddScript("${agentScript(name)}; 'code ' + \`$LASTEXITCODE").Invoke(); "$($shell.Streams.Information)"`,
    );
    expect(output).toMatch(new RegExp(`code ${code}\\n.*Constrained Language Mode`));
    expect((await run(machine, agentScript(name, '-Detcet'))).code).toBe(code);
  });

  test('still takes the common parameters that a deployment may pass', async () => {
    const machine = newMachine();
    const flags = '-Verbose -ErrorAction Stop -Url https://drivewarden.example.com -EnrollmentToken token-for-tests';
    expect(await run(machine, agentScript('Install.ps1', flags))).toMatchObject({ code: 0 });
    expect(await run(machine, agentScript('Uninstall.ps1', '-Verbose:$false -WarningAction Ignore'))).toMatchObject({
      code: 0,
    });
  });

  test.each(['@{ a = & {} }', '@{ a = Write-Output -NoEnumerate ([psobject] @(1, 2)) }', '@{ a = [datetime]::Now }'])(
    'would be caught sending %s',
    async (body) => {
      await expect(run(newMachine(), `ConvertTo-Json -InputObject ${body}`)).rejects.toThrow(
        'Under Windows PowerShell 5.1',
      );
    },
  );

  test.each([false, true])(
    'says what its volumes are for, with the Storage module loaded: %s',
    async (storageModule) => {
      const { machine, report } = await installedDevice();
      Object.assign(machine, { assetTag: ' IT-00417 ', storageModule }).c.thin = true;
      machine.addVolume('E:', { label: 'BEK VOLUME' });
      machine.addVolume('G:', { posing: true });
      machine.addVolume('V:', { image: 'C:/Users/owner/work.vhdx' });
      writeFile(join(machine.addVolume('T:').root!, 'DATALOSS_WARNING_README.txt'));
      machine.events.push({
        id: 853,
        at: machine.clock.now(),
        source: 'Microsoft-Windows-BitLocker/BitLocker Management',
        message: 'No\r\nTPM',
      });
      const { device, volumes } = await report();
      expect(Object.fromEntries(volumes.map(({ mountPoint, purpose, thin }) => [mountPoint, purpose ?? thin]))).toEqual(
        {
          'C:': true,
          'E:': 'keys',
          'G:': 'cloud',
          'V:': 'virtual',
          'T:': 'temporary',
        },
      );
      expect(device).toMatchObject({
        assetTag: 'IT-00417',
        accountLockoutThreshold: 10,
        secureBootBinding: 'Possible',
        bitLockerError: { id: 853, message: 'No TPM' },
      });
    },
  );

  test('runs a step although optional reads fail, and then assumes the worst', async () => {
    const { machine, step } = await installedDevice();
    const [tpm, recovery] = encrypt(machine, machine.c, 'Tpm', 'RecoveryPassword');
    Object.assign(machine.c, { clearKey: true, suspendCount: 1 });
    for (const read of ['GetSuspendCount', 'IsAutoUnlockKeyStored', 'GetKeyProtectorPlatformValidationProfile'])
      machine.faults.set(read, 0x80004005);
    expect((await step('add-recovery-password')).outcome).toBe('done');
    expect((await step('remove-protector', { guard: recovery.id, protectorId: tpm.id })).message).toMatch(
      /^Refused: after a restart/,
    );
    expect((await step('update-secure-boot', { round: 1 })).message).toMatch(/^Refused: the escrowed/);
  });

  test('cleans up past a name that the .NET Framework refuses', async () => {
    const machine = newMachine();
    const [reserved, other] = ['nul', 'z'].map((name) => writeFile(join(machine.folder, 'Temp', name), 'x'));
    const { output } = await run(
      machine,
      `& (Import-Module '${join(agentFolder, 'Drivewarden')}' -PassThru) { Import-WholeAgent
        function Test-DirectPath($Path) { if ($Path -like '*nul') { throw [NotSupportedException]::new() } $true }
        Invoke-Sweep @{} '${join(machine.folder, 'Temp')}' @{} @{} -Delete }`,
    );
    expect([output.trim(), existsSync(reserved), existsSync(other)]).toEqual(['1', true, false]);
  });

  test('re-encrypts a thin disk with the enforced cipher and the PCRs of the policy', async () => {
    const world = await createWorld({
      config: { policy: { bitLocker: { reEncrypt: true, skipHardwareTest: true, pcrs: [11, 0, 7] } } },
    });
    const machine = machineIn(world);
    encrypt(machine, machine.c, 'Tpm', 'RecoveryPassword');
    Object.assign(machine.c, { method: 3, thin: true });
    setRegistry(machine, FVE, { EncryptionMethodWithXtsOs: 7 });
    await (await managedDevice(world, machine)).finish({ kind: 'comply' });
    expect(machine.c).toMatchObject({
      conversion: 'encrypted',
      method: 7,
      flags: 1,
      protectors: [{}, { pcrs: [0, 7, 11] }],
    });
  });
});
