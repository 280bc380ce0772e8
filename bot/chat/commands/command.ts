import type { Usage } from '../../../cards/help.js';
import type { Permission } from '../../../services/access/types.js';
import type { Device } from '../../../services/fleet/types.js';
import type { Answer, Turn } from '../../turn.js';
import type { Understanding } from '../understand.js';

export interface Request extends Understanding {
  /** What was typed, with its capitals. */
  text: string;
  /** The device that the person chose among several. */
  chosen?: string;
}

export interface Command extends Usage {
  /** The phrases that open an order, in the notation of grammar/phrases.ts. A question is found by the vocabulary instead. */
  says?: string;
  /** What follows them: text that the command reads itself, or a device. Absent means nothing. */
  takes?: 'text' | 'device';
  /** Splits what follows into the words about the device and the request's `rest`. */
  tail?: RegExp;
  /** Without a device, the sentence is a question, like "exempt laptops". */
  isAlsoWord?: boolean;
  /** `help` shows it only to those who have this. The service that it calls does the refusing. */
  needs?: Permission;
  /** Someone without a role can use it for a device of their own. */
  forOwners?: boolean;
  run(turn: Turn, request: Request): Promise<Answer>;
}

export type DeviceAnswer = (turn: Turn, device: Device, request: Request) => Promise<Answer>;
