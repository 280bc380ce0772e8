// Machines whose disks and mainboards can be changed, with an agent that enrolls, reports and rotates as the real one does.
import { hashToken } from '../../services/access/tokens.js';
import { GB } from '../../services/model/bytes.js';
import { HOUR } from '../../services/model/time.js';
import { guidOf, passwordOf, reportOf, tpmProtector } from './reports.js';
import type { World } from './world.js';

/** `keys` are seeds for `guidOf` and `passwordOf`. */
export interface Disk {
  id: string;
  keys: string[];
  locked?: boolean;
}

export function workshop(world: World) {
  let made = 0;
  /** The seeds of the passwords that the server has acknowledged. */
  const acknowledged = new Set<string>();
  const disk = (key = `key ${++made}`): Disk => ({ id: `volume-${++made}`, keys: [key] });

  function machine(hostname: string, parts: any = {}) {
    const self = {
      hostname,
      organization: 'default',
      location: 'default',
      role: 'workstation',
      serial: `serial-${++made}`,
      board: `board-${++made}`,
      system: disk(hostname),
      data: [] as Disk[],
      token: null as string | null,
      escrowed: [] as string[],
      /** The HRESULT with which every step fails, if any. */
      failing: null as string | null,
      ...parts,
      identity: () => ({ hostname: self.hostname, serialNumber: self.serial, machineId: self.board }),
      disks: (): Disk[] => [self.system, ...self.data],
      /** Its present device. */
      async id(): Promise<string> {
        const devices = await world.devices();
        return devices.findLast((one) => one.machine_id === self.board && one.token_hash === hashToken(self.token)).id;
      },
      async enroll() {
        const answer = await world.post('enroll', await world.enrollmentToken(self), self.identity());
        Object.assign(self, { token: answer.body.token ?? null, escrowed: [] });
        return answer;
      },
      body(stepResult?) {
        const os = { edition: 'Enterprise', role: self.role, build: '26100' };
        const report = reportOf(self.hostname, world.clock(), { device: { ...self.identity(), os }, stepResult });
        const volumes = self.disks().map(({ id, keys, locked }, n) => {
          const passwords = keys.map((seed) => ({
            id: guidOf(seed),
            type: 'RecoveryPassword',
            recoveryPassword: locked || self.escrowed.includes(guidOf(seed)) ? '' : passwordOf(seed),
          }));
          const own =
            n === 0
              ? { protectors: [tpmProtector(id), ...passwords] }
              : { volumeType: 'Data', protectors: passwords, locked };
          const [template] = report.volumes;
          return {
            ...template,
            id,
            mountPoint: `${'CDEFGHIJKL'[n]}:`,
            free: 250 * GB,
            bitLocker: { ...template.bitLocker, ...own },
          };
        });
        return { ...report, volumes };
      },
      run({ id, step, volumeId, protectorId }) {
        if (self.failing) return { id, outcome: 'failed', hresult: self.failing };
        const target = self.disks().find((one) => one.id === volumeId);
        if (step === 'add-recovery-password') target.keys = [...target.keys, `key ${++made}`];
        else if (step === 'remove-protector') target.keys = target.keys.filter((seed) => guidOf(seed) !== protectorId);
        else throw new Error(`Unexpected step ${step}.`);
        return { id, outcome: 'done' };
      },
      /** Reports until the server asks for nothing more, or until `rounds` are over. */
      async sync(rounds = 30) {
        for (let result, round = 0; round < rounds; round++) {
          if (!self.token && (await self.enroll()).status !== 200) return;
          world.skip(1000);
          const { status, body } = await world.post('reports', self.token, self.body(result));
          if (status === 401) self.token = null;
          if (status === 401) continue;
          if (status !== 200) throw new Error(`The report got ${status}: ${body.error.message}`);
          const seeds = self.disks().flatMap(({ keys, locked }) => (locked ? [] : keys));
          const withheld = self.escrowed;
          self.escrowed = body.escrowed;
          for (const seed of seeds) if (body.escrowed.includes(guidOf(seed))) acknowledged.add(seed);
          result = body.step ? self.run(body.step) : undefined;
          if (!result && !seeds.map(guidOf).some((id) => withheld.includes(id) && !body.escrowed.includes(id))) return;
        }
      },
      swapBoard() {
        self.board = `board-${++made}`;
      },
      reimage() {
        Object.assign(self, { system: disk(), token: null });
      },
    };
    return self;
  }

  /** Lets the grace period pass, while the machines report and do what they are told. */
  async function letRotate(...machines: Machine[]) {
    world.skip(2 * HOUR);
    for (const one of machines) await one.sync();
    await world.settle(1);
    for (const one of machines) await one.sync();
  }

  return { disk, machine, letRotate, acknowledged };
}

export type Machine = any;
