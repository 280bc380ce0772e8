import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { agentScript, installedDevice, noPowerShell, run, runAgent } from './harness.js';
import { isChange } from './windows/edge.js';
import { type Machine, newMachine, setRegistry, WindowsError, writeFile } from './windows/machine.js';
import { encrypt, FVE } from './windows/protectors.js';

const selfTest = (machine: Machine) => runAgent(machine, '-SelfTest -Encrypt');

/** A machine with two real drives, which must be the same after any self-test. */
function laptop(machine = newMachine()) {
  writeFile(join(machine.paths.code, '../other.txt'));
  encrypt(machine, machine.c, 'Tpm', 'RecoveryPassword');
  machine.addVolume('D:');
  const before = structuredClone(machine.volumes);
  const expectUntouched = () => expect(machine.volumes.filter(({ image }) => !image)).toEqual(before);
  const expectTidy = () =>
    expect([machine.volumes, existsSync(`${machine.paths.code}.selftest`)]).toEqual([before, false]);
  return { machine, expectUntouched, expectTidy };
}

describe.skipIf(noPowerShell)('the self-test', () => {
  test('changes nothing without -Encrypt, needs no installation, and names what it cannot read', async () => {
    const { machine } = laptop();
    expect(await runAgent(machine, '-SelfTest')).toMatchObject({
      code: 0,
      output: expect.stringMatching(/SKIP +Reach the server/),
    });
    machine.faults.set('Win32_Tpm', new WindowsError('Zugriff verweigert'));
    expect(await runAgent(machine, '-SelfTest')).toMatchObject({
      code: 1,
      output: expect.stringMatching(/FAIL +Read tpm +Zugriff/),
    });
    expect((await runAgent(machine, '-Encrypt')).code).toBe(2);
    expect(machine.changes).toEqual([]);
  });

  test('encrypts, unlocks and rotates its own disk, and neither prints, logs nor escrows a secret', async () => {
    const { machine, server, report } = await installedDevice();
    const { expectTidy } = laptop(machine);
    await report();
    const secrets = new Set<string>();
    machine.afterCall = () => {
      for (const { secret } of machine.volumes.flatMap(({ protectors }) => protectors)) if (secret) secrets.add(secret);
    };
    const trace = join(machine.folder, 'trace.txt');
    const { output } = await run(
      machine,
      `Trace-Command -Name ParameterBinding -FilePath '${trace}' -Expression { ${agentScript('Drivewarden.ps1', '-SelfTest -Encrypt')} }`,
    );
    expect(output).toMatch(
      /It accepted the report.*PASS +Only the new password unlocks.*16 passed, 0 failed, 0 skipped/s,
    );
    expect([secrets.size, server.escrowed.size]).toEqual([4, 1]);
    const written = output + readFileSync(trace, 'utf8');
    expect([...secrets].filter((secret) => written.includes(secret))).toEqual([]);
    expectTidy();
  });

  test('touches no other volume wherever it is cut off, and the next run tidies up', async () => {
    const { machine, expectUntouched, expectTidy } = laptop();
    await selfTest(machine);
    const changes = machine.changes.length;
    expect(changes).toBeGreaterThan(12);
    for (let cut = 1; cut <= changes; cut++) {
      // Each run first removes what the last one left, which is not counted.
      let left = cut + machine.volumes.filter(({ image }) => image).length;
      machine.afterCall = (name) => {
        if (isChange(name) && --left === 0) machine.killed = true;
      };
      expect((await selfTest(machine)).code).toBe(137);
      expectUntouched();
    }
    machine.afterCall = undefined;
    expect((await selfTest(machine)).code).toBe(0);
    expectTidy();
  });

  test('leaves its disk out of the reports of an agent that runs meanwhile', async () => {
    const { machine, report } = await installedDevice();
    encrypt(
      machine,
      machine.addVolume(null, { image: `${machine.paths.code}.selftest/scratch.vhdx` }),
      'RecoveryPassword',
    );
    expect((await report()).volumes.map(({ id }) => id)).toEqual([machine.c.id]);
  });

  test.each<[string, (machine: Machine) => unknown, RegExp]>([
    [
      'Windows refuses to encrypt',
      ({ faults }) => faults.set('Encrypt', 0x8031006f),
      /FAIL +Encrypt .*8031006F.*SKIP +Lock/s,
    ],
    [
      'any password unlocks nothing',
      ({ faults }) => faults.set('UnlockWithNumericalPassword', 0x80310027),
      /FAIL +Lock, and unlock/,
    ],
    [
      'the old password stays',
      ({ faults }) => faults.set('DeleteKeyProtector', 0),
      /FAIL .*old password still unlocks/,
    ],
    [
      'keys would go to a directory',
      (machine) => setRegistry(machine, FVE, { FDVActiveDirectoryBackup: 1 }),
      /SKIP .*directory/,
    ],
    [
      'Windows names a real disk as the new one',
      (machine) => {
        machine.afterCall = (name) =>
          name === 'Get-DiskImage' && machine.volumes.length === 3 && machine.volumes.reverse();
      },
      /FAIL .*could not be told apart/,
    ],
  ])('says so, and leaves nothing behind, when %s', async (_, arrange, row) => {
    const { machine, expectTidy } = laptop();
    arrange(machine);
    expect((await selfTest(machine)).output).toMatch(row);
    expectTidy();
  });
});
