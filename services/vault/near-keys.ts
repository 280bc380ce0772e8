// Key IDs as they arrive over the phone: cut short, with O for 0, or with one character wrong.
import type { Reader } from '../store/context.js';

const HEX = [...'0123456789ABCDEF'];
const LOOKALIKES: Record<string, string> = { O: '0', I: '1', L: '1', S: '5', Z: '2', G: '6' };
const MAX_NEAR = 200;

/** The text as the start of a key ID, if it has 6 to 9 characters of which at most one cannot be in one. */
export function asMisheardKeyId(text: string): string | undefined {
  const typed = text.toUpperCase().replace(/[\s{}-]/g, '');
  const id = (typed.length === 32 ? typed.slice(0, 8) : typed).replace(
    /[OILSZG]/g,
    (letter) => LOOKALIKES[letter] ?? letter,
  );
  const foreign = [...typed.slice(0, 9)].filter((character) => !HEX.includes(character));
  const isPlausible = /^\w{6,9}$/.test(id) && id.replace(/[0-9A-F]/g, '').length <= 1 && foreign.length <= 3;
  return isPlausible && (/\d/.test(typed) || foreign.length === 0) ? id : undefined;
}

/** Six characters must all be right. Of more, one may be wrong, missing, extra or swapped with the next. */
function startsNear(id: string): string[] {
  const slips = [...Array(id.length > 6 ? id.length : 0).keys()].flatMap((at) => {
    const [head, tail] = [id.slice(0, at), id.slice(at)];
    if (id.length === 9) return [head + tail.slice(1)];
    const swapped = head + tail.charAt(1) + tail.charAt(0) + tail.slice(2);
    return [swapped, ...HEX.map((digit) => head + digit + tail.slice(id.length === 8 ? 1 : 0))];
  });
  return [...new Set([id, ...slips])].filter((start) => /^[0-9A-F]{6,8}$/.test(start));
}

/** Stored key IDs anywhere. Hand them to `findKeys`, which keeps to the asker's scope. */
export async function keyIdsNear({ db }: Reader, id: string): Promise<string[]> {
  const starts = startsNear(id.split('-')[0] ?? '');
  const rows = await db
    .selectFrom('recovery_keys')
    .select('key_id')
    .where((eb) => eb.or(starts.map((start) => eb.between('key_id', start, `${start}~`))))
    .limit(MAX_NEAR)
    .execute();
  return [...new Set(rows.map(({ key_id }) => key_id))];
}
