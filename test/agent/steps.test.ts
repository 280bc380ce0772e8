import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { policyProtectors } from '../../services/model/step.js';
import { installedDevice, noPowerShell } from './harness.js';
import { isStranded } from './windows/boot.js';
import { isProtected } from './windows/encryptable-volume.js';
import { setRegistry } from './windows/machine.js';
import { addProtector, allowAnyStartUp, encrypt, FVE } from './windows/protectors.js';

const done = { outcome: 'done' };
const failed = (message: RegExp) => ({ outcome: 'failed', message: expect.stringMatching(message) });
const bare = (id: string) => id.slice(1, -1);
const typesOn = ({ protectors }) => protectors.map(({ type }) => type);

/** C: is encrypted, with an escrowed recovery password and the given protectors. */
async function guarded(...types) {
  const device = await installedDevice();
  const { machine } = device;
  allowAnyStartUp(machine);
  const [recovery, ...others] = encrypt(machine, machine.c, 'RecoveryPassword', ...types);
  const step = (name: string, fields = {}) => device.step(name, { guard: bare(recovery.id), ...fields });
  return { ...device, step, recovery, others, c: machine.c };
}
const xts = { method: 'XtsAes256', usedSpaceOnly: true, skipHardwareTest: true };

describe.skipIf(noPowerShell)('steps on a volume', () => {
  test('no guarded step runs unless its guard is a recovery password on that volume', async () => {
    const { machine, step, others } = await guarded('Tpm');
    const [elsewhere] = encrypt(machine, machine.addVolume('D:'), 'RecoveryPassword');
    const fields = { type: 'Password', secret: 'long enough', protectorId: bare(others[0].id), rebootCount: 1, ...xts };
    const names =
      'add-protector remove-protector encrypt decrypt resume-protection resume-conversion enable-auto-unlock';
    for (const name of [...names.split(' '), 'suspend-protection']) {
      expect(await step(name, { ...fields, guard: bare(elsewhere.id) }), name).toMatchObject(
        failed(/not on the volume/),
      );
    }
    for (const guard of [bare(others[0].id), undefined, '*']) {
      expect(await step('decrypt', { guard })).toMatchObject(failed(/not on the volume/));
    }
    expect(machine.changes).toEqual([]);
  });

  test('an unknown step, and a volume that is missing, locked or half read, change nothing', async () => {
    const { machine, step } = await guarded('Tpm');
    const locked = machine.addVolume('D:', { locked: true });
    expect(await step('Restart-Computer')).toMatchObject(failed(/does not know the step.*Upgrade/));
    expect(await step('Count')).toMatchObject(failed(/does not know the step/));
    expect(await step('decrypt', { volumeId: '*' })).toMatchObject(failed(/no longer there/));
    expect(await step('add-recovery-password', { volumeId: locked.id })).toMatchObject({ hresult: '80310000' });
    expect(await step('encrypt', { ...xts, method: 'None' })).toMatchObject(failed(/cipher/));
    expect(await step('suspend-protection', { rebootCount: 16 })).toMatchObject(failed(/0 to 15/));
    machine.faults.set('GetKeyProtectorType', 0x80310059);
    expect(await step('decrypt')).toMatchObject(failed(/cannot be read in full/));
    expect(machine.changes).toEqual([]);
  });

  test("a failure carries Windows' code", async () => {
    const { machine, step, c } = await guarded('Tpm');
    const data = machine.addVolume('D:');
    data.autoUnlockId = encrypt(machine, data, 'ExternalKey')[0].id;
    expect(await step('decrypt')).toMatchObject({ outcome: 'failed', hresult: '80310029' });
    expect(isProtected(c)).toBe(true);
  });

  test('encrypts in software, with the cipher asked for, after the hardware test unless that is skipped', async () => {
    const { machine, step } = await installedDevice();
    const { c } = machine;
    c.selfEncrypting = true;
    expect(await step('add-recovery-password')).toMatchObject(done);
    const guard = bare(c.protectors[0].id);
    expect(await step('encrypt', { guard, ...xts })).toMatchObject(failed(/only a recovery password could open/));
    addProtector(machine, c, 'Tpm');
    await step('encrypt', { guard, method: 'Aes128', usedSpaceOnly: false, skipHardwareTest: false });
    expect(c).toMatchObject({ conversion: 'decrypted', hardwareTest: 'pending', method: 3, flags: 0 });
    await step('encrypt', { guard, ...xts });
    expect(c).toMatchObject({ conversion: 'encrypting', method: 7, flags: 1 });
    expect(typesOn(c)).toEqual(['RecoveryPassword', 'Tpm']);
  });

  test('adds every type of protector, and replaces none', async () => {
    const { machine, step, c } = await guarded();
    const stick = machine.addVolume('U:', { role: 'removable', driveType: 2 }).root;
    const add = (type: string, pathOrAdAccount = stick) =>
      step('add-protector', { type, pathOrAdAccount, secret: 'pä$$"wörd' });
    for (const type of [...policyProtectors.slice(1, -1), 'TpmPin']) {
      expect(await add(type), type).toMatchObject(type === 'Password' ? { hresult: '803100AB' } : done);
    }
    for (const account of ['EXAMPLE\\Storage', 'S-1-5-21-1-2-3-1105'])
      expect(await add('AdAccountOrGroup', account)).toMatchObject(done);
    expect(c.protectors.slice(1).map(({ type, secret, keyFile }) => [type, secret, existsSync(keyFile ?? '')])).toEqual(
      [
        ['Tpm', undefined, false],
        ['TpmPin', 'pä$$"wörd', false],
        ['TpmStartupKey', undefined, true],
        ['TpmPinStartupKey', 'pä$$"wörd', true],
        ['ExternalKey', undefined, true],
        ['ExternalKey', undefined, true],
        ['AdAccountOrGroup', 'S-1-5-21-1-2-3-1105', false],
      ],
    );
  });

  test('adds no protector that would cancel a PIN, or whose key cannot be stored', async () => {
    const { machine, step, c } = await guarded('TpmPin');
    const add = (type: string, pathOrAdAccount?: string) => step('add-protector', { type, pathOrAdAccount });
    expect(await add('Tpm')).toMatchObject(failed(/cancel the PIN/));
    expect(await add('Password')).toMatchObject(failed(/without its PIN or password/));
    expect(await add('StartupKey', join(machine.folder, 'U'))).toMatchObject(failed(/does not exist/));
    expect(await add('RecoveryKey', machine.paths.windows)).toMatchObject(failed(/on the volume that it unlocks/));
    machine.faults.set('SaveExternalKeyToFile', 0x80070013);
    expect(await add('TpmStartupKey', machine.addVolume('U:').root!)).toMatchObject({ hresult: '80070013' });
    expect(typesOn(c)).toEqual(['RecoveryPassword', 'TpmPin']);
  });

  test('never removes the guard, nor the last way to start', async () => {
    const { machine, step, c, recovery, others } = await guarded('Tpm', 'RecoveryPassword');
    const [tpm, old] = others;
    const remove = ({ id }) => step('remove-protector', { protectorId: bare(id) });
    expect(await remove({ id: recovery.id.toLowerCase() })).toMatchObject(failed(/has to stay/));
    expect(await remove(tpm)).toMatchObject(failed(/only a recovery password/));
    Object.assign(c, { clearKey: true, suspendCount: 1 });
    expect(await remove(tpm)).toMatchObject(failed(/only a recovery password/));
    Object.assign(c, { clearKey: false, conversion: 'encrypting' });
    expect(await remove(tpm)).toMatchObject(failed(/only a recovery password/));
    expect(machine.changes).toEqual([]);

    expect([await remove(old), await remove(old)]).toMatchObject([done, done]);
    Object.assign(c, { conversion: 'encrypted', clearKey: true, suspendCount: 0 });
    expect(await remove(tpm)).toMatchObject(done);
    expect(c.protectors).toEqual([recovery]);
    expect(isStranded(machine, c)).toBe(false);
  });

  test.each([
    ['no protector to start with', [], 'ready'],
    ['a TPM protector and no TPM', ['Tpm'], 'off'],
    ['only a protector that works after sign-in', ['AdAccountOrGroup'], 'ready'],
  ])('does not resume or restart with %s', async (_name, types, tpm: any) => {
    const { machine, step, c } = await guarded(...types);
    machine.tpm = tpm;
    const refused = failed(/only a recovery password/);
    expect(await step('restart', { warningSeconds: 60 })).toMatchObject(refused);
    c.clearKey = true;
    expect(await step('resume-protection')).toMatchObject(refused);
    expect(await step('suspend-protection', { rebootCount: 1 })).toMatchObject(refused);
    Object.assign(c, { conversion: 'encrypting', paused: true });
    expect(await step('resume-conversion')).toMatchObject(refused);
    expect(machine.changes).toEqual([]);
  });

  test('suspends, resumes and decrypts', async () => {
    const { step, c } = await guarded('Tpm');
    await step('suspend-protection', { rebootCount: 0 });
    expect(c).toMatchObject({ clearKey: true, suspendCount: 0 });
    await step('resume-protection');
    expect(isProtected(c)).toBe(true);
    await step('decrypt');
    c.paused = true;
    await step('resume-conversion');
    expect(c).toMatchObject({ conversion: 'decrypting', paused: false });
  });

  test('enables auto-unlock once, and leaves no key behind if Windows refuses', async () => {
    const { machine, step } = await installedDevice();
    const data = machine.addVolume('D:');
    const fields = { volumeId: data.id, guard: bare(addProtector(machine, data, 'RecoveryPassword').id) };
    expect(await step('enable-auto-unlock', fields)).toMatchObject({ hresult: '80310020' });
    expect(typesOn(data)).toEqual(['RecoveryPassword']);
    encrypt(machine, machine.c, 'Tpm');
    expect([await step('enable-auto-unlock', fields), await step('enable-auto-unlock', fields)]).toMatchObject([
      done,
      done,
    ]);
    expect(data.protectors.slice(1)).toMatchObject([{ type: 'ExternalKey', id: data.autoUnlockId }]);
  });

  test('backs up one password, and does not take "nothing stored" for success', async () => {
    const { machine, step, recovery, others } = await guarded('Tpm', 'RecoveryPassword');
    const backUp = (to: string, { id } = recovery) => step('back-up-key', { to, protectorId: bare(id) });
    expect(await backUp('ad')).toMatchObject(failed(/Group policy does not allow/));
    expect(await backUp('entra', others[0])).toMatchObject({ hresult: '80310033' });
    setRegistry(machine, FVE, { OSActiveDirectoryBackup: 1 });
    expect([await backUp('ad'), await backUp('entra')]).toMatchObject([done, done]);
    expect(machine.backups).toEqual({ ad: [recovery.id], entra: [recovery.id] });
  });
});
