import type { Card, Moment } from '../cards/elements.js';
import type { Actor } from '../services/access/types.js';
import type { ExportFile } from '../services/reports/files.js';
import type { Context, Reader } from '../services/store/context.js';

/** One thing that a verified person said or pressed. */
export interface Turn {
  context: Context;
  actor: Actor;
  moment: Moment;
  /** Makes a file and offers it in the person's own chat. Gives the words that say so. */
  offerFile(make: () => Promise<ExportFile>): Promise<string>;
  /** What to call the conversation in `status`. */
  conversationName(): Promise<string>;
}

/** A string is a short confirmation, shown as a toast where Teams has one. */
export type Answer = Card | string;

export const momentOf = ({ clock, config }: Reader): Moment => ({ now: clock(), timeZone: config.timeZone });
