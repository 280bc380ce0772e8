// Numbers and sizes as people, PowerShell and spreadsheets write them.
import { GB, KB, MB, PB, TB } from '../model/bytes.js';
import { cleanText } from '../model/text.js';
import type { Parsed } from './types.js';

export const UNITS = { B: 1, KB, MB, GB, TB, PB };
export type Unit = keyof typeof UNITS;
export type DecimalMark = '.' | ',';

/** Windows counts a volume's bytes in 64 bits. */
const LARGEST_VOLUME = 2 ** 64;

/** The value in quotes, unless it could be a recovery password or a part of one. */
export function shown(text: string): string {
  const risky = text.replace(/\D/g, '').length > 20 || /(?<!\d)\d{6}(?!\d)|e\+?[2-9]\d/i.test(text);
  return risky ? 'its value' : `"${cleanText(text, 40)}"`;
}

export const refuse = (text: string, cause: string): Parsed => ({ problem: `cannot be read: ${shown(text)} ${cause}` });

/** The unit that a word names, like GB, GiB, gigabytes or the French Go. */
export function unitNamed(word: string): Unit | undefined {
  if (/^(b|bytes?|octets?)$/i.test(word)) return 'B';
  const prefix = /^([kmgtp])(i?b|o|bytes?|(?:ilo|ega|iga|era|eta)bytes?)$/i.exec(word)?.[1];
  return prefix ? (`${prefix.toUpperCase()}B` as Unit) : undefined;
}

const SCIENTIFIC = /^(\d)(?:[.,](\d+))?e\+?(\d+)$/i;
const PLAIN = /^\+?(\d+)(?:([.,])(\d+))?$/;
/** Groups of three, or of two as in India, and then perhaps decimals. */
const GROUPED = /^\+?([1-9]\d{0,2}([., '])(?:\d{2,3}\2)*\d{3})(?:(?!\2)([.,])(\d+))?$/;

/** Whether a spreadsheet has turned a long row of digits into something like 1.35795E+47, and lost the rest. */
export function isRounded(text: string): boolean {
  const [, whole, decimals = '', exponent] = SCIENTIFIC.exec(text) ?? [];
  return whole !== undefined && decimals.length < Number(exponent);
}

const tidy = (written: string): string => written.normalize('NFKC').replace(/\s/g, ' ').replaceAll('’', "'");

/** The decimal mark that a number proves. It is "either" for one like 1,234, and undefined for one without marks. */
export function decimalMarkOf(written: string): DecimalMark | 'either' | undefined {
  if (!/[.,]/.test(written)) return undefined;
  const text = tidy(written);
  const [plain, grouped] = [PLAIN.exec(text), GROUPED.exec(text)];
  if (plain) return grouped ? 'either' : (plain[2] as DecimalMark);
  return grouped ? ((grouped[3] as DecimalMark | undefined) ?? (grouped[2] === '.' ? ',' : '.')) : undefined;
}

/** A number of zero or more. `mark` settles whether 1,234 is about one or about a thousand. */
export function parseNumber(written: string, mark?: DecimalMark): Parsed {
  if (/^\d+$/.test(written)) return { value: Number(written) };
  const text = tidy(written);
  if (text === '') return { problem: 'is empty. Fill it in, or remove the row.' };
  // PowerShell itself writes a large double with 15 digits, which is exact enough.
  if (isRounded(text) && !/^\d[.,]\d{12}/.test(text))
    return refuse(text, 'was rounded by a spreadsheet. Use the file as it was exported.');
  if (SCIENTIFIC.test(text)) return { value: Number(text.replace(',', '.')) };
  const [plain, grouped] = [PLAIN.exec(text), GROUPED.exec(text)];
  if (plain && grouped && !mark) {
    return refuse(text, 'may have a decimal mark or a thousands separator. Add --decimal-mark point or comma.');
  }
  if (grouped && (!plain || mark !== grouped[2]))
    return { value: Number(`${grouped[1]?.replace(/\D/g, '')}.${grouped[4] ?? 0}`) };
  if (plain) return { value: Number(`${plain[1]}.${plain[3] ?? 0}`) };
  return refuse(text, /^-\d/.test(text) ? 'is negative. Correct it.' : 'is not a number. Write digits alone.');
}

/** Parts "90.5 GB" into its number and its unit. A percent sign stays with the number. */
export function splitUnit(text: string): { number: string; unit?: Unit } {
  const [, number = '', word = ''] = (text.length < 60 && /^(.*\d)\s*([a-z]+)$/i.exec(text)) || [];
  const unit = word ? unitNamed(word.replace(/^[kmgtp]$/i, '$&B')) : undefined;
  return unit ? { number, unit } : { number: text };
}

/** A size in bytes. `unit` is that of its column, and serves a value that has none of its own. */
export function parseSize(text: string, unit: Unit | undefined, mark?: DecimalMark): Parsed {
  const own = splitUnit(text);
  const parsed = parseNumber(own.number, mark);
  if ('problem' in parsed || parsed.value === 0) return parsed;
  const factor = UNITS[own.unit ?? unit ?? 'B'];
  if (!own.unit && !unit) return refuse(text, 'has no unit, unlike the rest of its column. Add --unit.');
  // A small number with decimals is in GB or percent; a large one comes from an average.
  if (factor === 1 && parsed.value < 100_000 && parsed.value % 1 !== 0) {
    return refuse(text, 'is not whole, so it is not in bytes. Add --unit.');
  }
  const value = Math.round(parsed.value * factor);
  return value > LARGEST_VOLUME ? refuse(text, 'is too large for a volume. Correct it, or check --unit.') : { value };
}
