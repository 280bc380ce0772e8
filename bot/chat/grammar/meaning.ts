// What a phrase contributes to a question.
import type { Device } from '../../../services/fleet/types.js';
import type { Subject } from '../../../services/queries/filter-kinds.js';
import type { GroupName, OrderName } from '../../../services/queries/orders.js';
import type { Condition } from '../../../services/queries/query.js';

/** What a period can be the time of. Each is also the name of a filter. */
export type EventName =
  'seen' | 'enrolled' | 'retired' | 'full' | 'opened' | 'resolved' | 'requested' | 'finished' | 'period';

/** Filler has none of these. */
export interface Meaning {
  /** The command that answers, where that is not a plain list or a device's card. */
  command?: string;
  subject?: Subject;
  /** A noun for several things, which asks for a list. */
  plural?: boolean;
  /** What it is about. "Space" is a kind of alert, a list of volumes or part of a device's card, as the rest decides. */
  topic?: 'space' | 'bitlocker';
  conditions?: Condition[];
  /** What its negation means, where that is more than "anything else": no TPM is not an unknown TPM. */
  opposite?: Condition;
  /** With a period, it names the period's filter. Without one, `conditions` apply. */
  event?: EventName;
  /** "Offline for 3 days" is the negation of being seen in them. */
  absence?: boolean;
  period?: string;
  order?: OrderName;
  top?: number;
  groupBy?: GroupName;
  link?: 'not' | 'except' | 'but' | 'and' | 'or';
  /** The devices that it names. Unless `sure`, it is only a part of their names. */
  named?: { devices: Device[]; sure: boolean; several?: boolean };
  /** Nothing is in two organizations or in two locations, but a device is in one of each. */
  placeKind?: 'organization' | 'location';
  keyId?: string;
  mine?: boolean;
  /** It stands for the last device that was asked about. */
  it?: boolean;
  /** It goes on with the last question. */
  followUp?: boolean;
  /** It stands for the last list. */
  those?: boolean;
  /** It makes sense only in a question about one device, in a request for a key, or beside a place. */
  needs?: 'device' | 'key' | 'place';
}

/** Some words of the sentence. `meaning` is undefined when they are not understood. */
export interface Piece {
  words: string[];
  /** The position of its first word. */
  at: number;
  meaning: Meaning | undefined;
}

export const textOf = (pieces: Piece[]): string => pieces.flatMap(({ words }) => words).join(' ');

export const isFiller = (meaning: Meaning | undefined): boolean =>
  meaning !== undefined && Object.keys(meaning).length === 0;

export const piecesWith = (pieces: Piece[], test: (meaning: Meaning) => unknown): Piece[] =>
  pieces.filter(({ meaning }) => meaning && test(meaning));

/** The questions that are never answered by a list. */
export const ABOUT_ONE_DEVICE = ['key', 'policy', 'why filling', 'biggest folders'];
