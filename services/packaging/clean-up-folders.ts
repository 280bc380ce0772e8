import { win32 } from 'node:path';
import { Failure } from '../model/errors.js';

/** A folder of the site's own that the agent may clean up. */
export interface CleanUpFolder {
  path: string;
  olderThanDays: number;
  /** File names; `*` matches anything. */
  pattern?: string;
}

/** What the agent would refuse, as far as that can be told without the device. */
const CLOSED = /^[a-z]:\\(Windows(\\|$)|(Program Files[^\\]*|ProgramData)(\\Drivewarden(\\|$)|$)|$)|\\Users(\\|$)|~\d/i;

/** The usual names of a folder that holds everyone's own files. Windows ignores a dot or a space at a name's end. */
const HOMES =
  /[. ](\\|$)|\\(user|(user ?)?(profiles|homes?)|(home|user) ?(data|dirs|drives|files|folders|shares)|(folder ?)?redirect[^\\]*)\$?(\\|$)/i;

const takesPrograms = (path: string, pattern = ''): boolean =>
  /^.:\\Program Files/i.test(path) && !/\.(?!exe$|dll$)\w+$/i.test(pattern);

/** Reads `D:\Logs=30` or `D:\Logs\*.log=30`. */
export function cleanUpFolderOf(text: string): CleanUpFolder {
  const [, written, days] = /^([a-z]:[\\/][^<>:"|?\p{Cc}]*)=(\d{1,4})$/iu.exec(text.trim()) ?? [];
  const whole = win32.normalize(written ?? '');
  const pattern = win32.basename(whole).includes('*') ? win32.basename(whole) : undefined;
  const path = (pattern ? win32.dirname(whole) : whole).replace(/(?<!:)\\$/, '');
  if (!written || Number(days) < 1 || path.includes('*'))
    throw new Failure(
      'invalid',
      `--clean-up ${text} must be a folder and an age of 1 day or more, like D:\\Logs\\*.log=30. The folder needs a drive letter, and can have neither a variable nor *.`,
    );
  if (CLOSED.test(path) || HOMES.test(path) || takesPrograms(path, pattern))
    throw new Failure(
      'invalid',
      `--clean-up ${text} could hold files of Windows, of programs or of users. Name a narrower folder.`,
    );
  return { path, olderThanDays: Number(days), ...(pattern && { pattern }) };
}
