import { writeFileSync } from 'node:fs';
import { Failure } from '../services/model/errors.js';

/** The name also keeps a slip from writing over the database or the master key. */
export function checkPagePath(path: string): void {
  if (!/\.html?$/i.test(path))
    throw new Failure('invalid', '--out must name an .html file. For a PDF, open that in a browser and print it.');
}

export const writePage = (path: string, markup: string): void => writeFileSync(path, markup, { mode: 0o600 });
