// The remediations for keys, platform validation, settings, firmware and disk space.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { normalizeKeyId } from '../../services/model/report.js';
import { cleanUpTargets } from '../../services/model/step.js';
import { describeInterruptions } from './interrupt.js';
import { encrypted, protectedBy, usual } from './remediation.js';
import { addProfile, fill } from './windows/clutter.js';
import { DELIVERY_CACHE } from './windows/edge.js';
import { registryOf, SECURE_BOOT, setRegistry } from './windows/machine.js';
import { encrypt, FVE } from './windows/protectors.js';

const CLUTTER = ['Temp/a', 'SoftwareDistribution/Download/a', `${DELIVERY_CACHE}/a`, '../$Recycle.Bin/S-1-5-18/$R1'];

describeInterruptions([
  {
    name: 'rotate the key beside a PIN, and back the new one up to Entra ID',
    bitLocker: { backUpTo: ['entra'] },
    given: encrypted('RecoveryPassword TpmPin', {}, ([old]) => ({ kind: 'rotate', protectorIds: [old] })),
    steps: 'add-recovery-password back-up-key remove-protector',
    check(machine, { protectorIds }) {
      protectedBy('RecoveryPassword TpmPin')(machine);
      expect(protectorIds).not.toContain(normalizeKeyId(machine.c.protectors[1].id));
      expect(machine.backups.entra).toContain(machine.c.protectors[1].id);
    },
  },
  {
    name: 'back the key up to Active Directory',
    given(machine) {
      setRegistry(machine, FVE, { OSActiveDirectoryBackup: 1 });
      return encrypted('RecoveryPassword Tpm', {}, () => ({ kind: 'back-up', to: 'ad' }))(machine);
    },
    steps: 'back-up-key',
    check: ({ backups, c }) => expect(backups.ad).toContain(c.protectors[0].id),
  },
  {
    name: 'reset platform validation',
    given: encrypted('Tpm RecoveryPassword', {}, () => ({ kind: 'reseal' })),
    steps: 'suspend-protection resume-protection',
    check: usual,
  },
  {
    name: 'reset platform validation, replacing a fragile PCR profile',
    given(machine) {
      encrypt(machine, machine.c, 'Tpm', 'RecoveryPassword')[0].pcrs = [0, 1, 2, 3, 4, 5, 11];
      return { kind: 'reseal' };
    },
    steps: 'suspend-protection remove-protector add-protector resume-protection',
    check(machine) {
      usual(machine);
      expect(machine.c.protectors[1].pcrs).toEqual([7, 11]);
    },
  },
  {
    name: 'suspend for one restart',
    given: encrypted('Tpm RecoveryPassword', {}, () => ({ kind: 'suspend' })),
    steps: 'suspend-protection',
    check: ({ c }) => expect(c).toMatchObject({ clearKey: true, suspendCount: 1 }),
  },
  {
    name: 'apply the baseline',
    baseline: { RDVRecovery: 1, NtpServer: 'time.example.com,0x9' },
    given: () => ({ kind: 'baseline' }),
    steps: 'apply-baseline',
    check(machine) {
      expect(registryOf(machine, FVE)).toEqual({ RDVRecovery: 1 });
      expect(registryOf(machine, FVE.replace('FVE', 'W32Time\\Parameters'))).toEqual({
        NtpServer: 'time.example.com,0x9',
      });
    },
  },
  {
    name: 'enable Secure Boot under a protected drive',
    given(machine) {
      machine.secureBoot = false;
      return encrypted('Tpm RecoveryPassword', {}, () => ({ kind: 'firmware', setting: 'secureBoot' }))(machine);
    },
    steps: 'suspend-protection set-firmware restart',
    check(machine) {
      usual(machine);
      expect(machine.secureBoot).toBe(true);
    },
  },
  {
    name: 'update the Secure Boot certificates, suspended for two restarts since Windows asks for it',
    given(machine) {
      machine.certificatesNeedSuspension = true;
      return encrypted('Tpm RecoveryPassword', {}, () => ({ kind: 'secure-boot-certificates' }))(machine);
    },
    steps: 'update-secure-boot suspend-protection update-secure-boot restart update-secure-boot restart',
    check(machine) {
      usual(machine);
      expect(registryOf(machine, SECURE_BOOT)).toEqual({ AvailableUpdates: 0x4000 });
    },
  },
  {
    name: 'enable the TPM',
    given: (machine) => Object.assign(machine, { tpm: 'off' }) && { kind: 'firmware', setting: 'tpm' },
    steps: 'set-firmware restart',
    check: ({ tpm }) => expect(tpm).toBe('ready'),
  },
  {
    name: 'clean up every target',
    given(machine) {
      for (const path of [...CLUTTER, 'WinSxS/a']) fill(join(machine.paths.windows, path), 1000);
      setRegistry(machine, 'HKLM:\\SOFTWARE\\Microsoft\\Update Services\\Server\\Setup', {
        ContentDir: machine.paths.windows,
      });
      addProfile(machine, 'left', 400);
      addProfile(machine, 'owner', 1);
      return { kind: 'clean-up', volumeId: machine.c.id, targets: [...cleanUpTargets] };
    },
    steps: cleanUpTargets.map(() => 'clean-up').join(' '),
    check({ paths, profiles }) {
      expect(CLUTTER.filter((path) => existsSync(join(paths.windows, path)))).toEqual([]);
      expect(profiles).toMatchObject([{ LocalPath: expect.stringMatching(/owner$/) }]);
    },
  },
]);
