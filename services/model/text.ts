/** Control characters, and the marks that reorder text on screen. */
const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;
/** Printable ASCII that is too short for a password. */
const PLAIN = /^[ -~]{0,47}$/;
const PASSWORD_SHAPE = /\d{6}(?:[\s\p{Pd}_.,]{0,3}\d{6}){7,}/gu;

/** Removes whatever is shaped like a recovery password. */
export const redact = (text: string): string =>
  text.length < 48 ? text : text.replace(PASSWORD_SHAPE, '[password removed]');

/** One line of text from a device or a person, safe to store and to print on a terminal. */
export function cleanText(text: string, maxLength: number): string {
  if (text.length <= maxLength && PLAIN.test(text)) return text.trim();
  const clean = redact(text.slice(0, maxLength + 100).replace(UNPRINTABLE, ' ')).trim();
  return Buffer.from(clean.length > maxLength ? `${clean.slice(0, maxLength - 1)}…` : clean).toString();
}

export const plural = (count: number, noun: string): string =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

/** The edits that turn one text into the other; swapping two neighbours counts as one. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? (older[j - 2] ?? Infinity) + 1 : Infinity;
      const replaced = (above[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1);
      row.push(Math.min((above[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1, replaced, swapped));
    }
    [older, above] = [above, row];
  }
  return above[b.length] ?? 0;
}

/** The candidate that `word` is most likely a misspelling of. */
export function closest(word: string, candidates: readonly string[]): string | undefined {
  const scored = candidates.map((name) => ({ name, edits: editDistance(word.toLowerCase(), name.toLowerCase()) }));
  const [best] = scored.sort((a, b) => a.edits - b.edits);
  return best && best.edits <= Math.max(1, Math.floor(best.name.length / 4)) ? best.name : undefined;
}
