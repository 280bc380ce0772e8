import { type DestinationStream, type Logger, pino } from 'pino';
import { redact } from '../model/text.js';

/** No code logs a password. The hook is for the one that might arrive inside some library's error message. */
export const createLogger = (level: string, destination: DestinationStream): Logger =>
  pino({ level, hooks: { streamWrite: redact } }, destination);
