// A whole column decides whether the short names of its computers tell them apart.
import { cleanText } from '../model/text.js';
import { hostnameIn } from './key-values.js';

/** What stands before each computer's name, like the domain of CORP\PC01; null where that differs between rows. */
export type Prefixes = Map<string, string | null>;

const PREFIXED = /^\\*([^\\/].*)[\\/](.+)$/;

export function surveyComputer(prefixes: Prefixes, written: string): void {
  const [, prefix, name] = PREFIXED.exec(written.slice(0, 255).toLowerCase()) ?? [];
  if (prefix && name) prefixes.set(name, !prefixes.has(name) || prefixes.get(name) === prefix ? prefix : null);
}

/** EAST\FS01 and WEST\FS01 are two computers, so such names stay whole. */
export function computerOf(prefixes: Prefixes, written: string): string {
  const isShared = prefixes.get(PREFIXED.exec(written.slice(0, 255).toLowerCase())?.[2] ?? '') === null;
  return (isShared ? undefined : hostnameIn(written)) ?? cleanText(written, 255);
}
