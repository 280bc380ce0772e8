import type { Device } from '../fleet/types.js';
import { Failure } from '../model/errors.js';
import type { Reader } from '../store/context.js';
import { sameMachineAs } from './same-machine.js';

const RETRY_AFTER_SECONDS = 3600;

/** It is not a 401, at which an installed agent would throw away the enrollment token that it needs to come back. */
export class RevokedMachine extends Failure {
  constructor(
    readonly device: Device,
    organization: string,
  ) {
    const name = device.organization === organization ? device.id : 'SERIAL-NUMBER';
    const fix = `An admin can let it back in with "drivewarden device readmit ${name}".`;
    super('denied', `This machine was revoked. ${fix}`, RETRY_AFTER_SECONDS);
  }
}

/** Keeps out a machine that comes back as a new device. */
export async function requireNotRevoked(context: Reader, device: Device): Promise<void> {
  const [revoked] = await sameMachineAs(context, device, 'revoked');
  if (revoked) throw new RevokedMachine(revoked, device.organization);
}
