import { type DestinationStream, destination } from 'pino';
import { MB } from '../model/bytes.js';

/**
 * A file or descriptor for the log. Left to itself, pino ends the process when a write fails, as on a full disk.
 * Here lines wait in memory, up to a limit, and follow once there is room.
 */
export function logDestination(dest: string | number): DestinationStream {
  const stream = destination({ dest, sync: true, maxLength: 4 * MB });
  // Only a write that is taken tries the waiting lines again.
  const tryAgain = (): void => void stream.write('');
  stream.on('drop', tryAgain);
  stream.on('error', () => undefined);
  stream.once('error', () => process.once('exit', tryAgain));
  return stream;
}
