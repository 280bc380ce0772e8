// A row of the vocabulary. phrases.ts explains the notation.
import type { Condition } from '../../../services/queries/query.js';
import type { Meaning } from './meaning.js';

/** Without a meaning, the phrases are reported as not understood. */
export type Row = [phrases: string, meaning: Meaning | undefined | ((...values: string[]) => Meaning)];

export const only = (condition: Condition, opposite?: Condition): Meaning => ({ conditions: [condition], opposite });

export const KEY = 'bitlocker? recovery? key(s)|password(s)';
