// Passwords, key IDs and computer names as exports write them.
import { parseRecoveryPassword } from '../model/recovery-password.js';
import { cleanText } from '../model/text.js';
import { isRounded } from './amounts.js';

export const GUID = /(?<![\da-f])[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}(?![\da-f])/gi;
const ONE_GUID = /^(?:\{(?=.{36}\}$))?[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}(?:(?<=\{.{36})\})?$/i;
/** Enough of a password to tell that one was meant, even with a digit lost or mistyped. */
const PASSWORD_LIKE = /(?:\d{6}[ -]){3}\d{6}|(?<![\da-f])\d{40,56}(?![\da-f])/i;
/** What exports write where they have no value. */
const NO_VALUE = /^(|-+|\$?null|none|nan|#?n\/?a|undefined|no data|\{\}|not (set|found|available|encrypted))$/i;

const ZERO = '0'.charCodeAt(0);

export const isBlank = (text: string): boolean => NO_VALUE.test(text);

/** Undoes what word processors and right-to-left or East Asian Windows do to digits and hyphens. */
export const plainText = (text: string): string =>
  /^[\x20-\x7e]*$/.test(text)
    ? text
    : text
        .normalize('NFKC')
        .replace(/\p{Cf}/gu, '')
        .replace(/[\p{Pd}−]/gu, '-');

export const guidsIn = (text: string): string[] =>
  (text.match(GUID) ?? []).filter((guid) => /[^0-]/.test(guid)).map((guid) => guid.toUpperCase());

export const withoutGuids = (text: string): string => text.replace(GUID, '');

export const hasPassword = (text: string): boolean =>
  text.length >= 27 && !ONE_GUID.test(text) && PASSWORD_LIKE.test(withoutGuids(plainText(text)));

/** A spreadsheet keeps 15 digits of a number and writes zeros for the rest, which can pass for valid groups. */
export const isRoundedPassword = (text: string): boolean =>
  (isRounded(text) && /e\+?4\d$/i.test(text)) || /^\d{1,15}0{30,}$/.test(text.replace(/[.,]0{1,2}$|[., ']/g, ''));

/** For a password as Windows writes it, without the allocations that naming a fault takes. */
export function isValidPassword(text: string): boolean {
  if (!/^\d{6}(-\d{6}){7}$/.test(text)) return false;
  for (let start = 0; start < text.length; start += 7) {
    let group = 0;
    for (let n = start; n < start + 6; n++) group = group * 10 + text.charCodeAt(n) - ZERO;
    if (group % 11 !== 0 || group > 11 * 0xffff) return false;
  }
  return true;
}

export const wholePasswordsIn = (text: string): string[] =>
  (text.match(/\d{6}(?:-\d{6}){7}/g) ?? []).filter(isValidPassword);

/** One password, or what is wrong with it. */
export function readPassword(text: string): { password: string } | { problem: string } {
  if (isValidPassword(text)) return { password: text };
  if (isRounded(text) || isRoundedPassword(text)) {
    return { problem: 'a spreadsheet turned the password into a number and lost its digits. Use the original export.' };
  }
  if (/^System\.[\w.]+(\[\]|`)/.test(text)) {
    return {
      problem: "the export wrote System.Object[] in place of several keys. Join them in its script with -join ','.",
    };
  }
  if (/(\.\.\.|…)\}?$/.test(text)) {
    return { problem: 'the password is cut off, as Format-Table does to wide columns. Use Export-Csv instead.' };
  }
  const parsed = parseRecoveryPassword(text);
  return 'problem' in parsed ? { problem: `the password is not valid: ${parsed.problem}. Export it again.` } : parsed;
}

/** Active Directory holds a GUID as 16 bytes, of which the first three groups are little-endian. */
function hexOfBinaryGuid(text: string): string | undefined {
  const hex = /^X'([\da-f]{32})'$/i.exec(text)?.[1];
  const isBase64 = /^[\w+/]{22}==$/.test(text);
  const isList = /^\d{1,3}(\s\d{1,3}){15}$/.test(text);
  if (!hex && !isBase64 && !isList) return undefined;
  const bytes = isList ? Buffer.from(text.split(/\s/).map(Number)) : Buffer.from(hex ?? text, hex ? 'hex' : 'base64');
  bytes.subarray(0, 4).reverse();
  bytes.subarray(4, 8).swap16();
  return bytes.toString('hex');
}

/** The key IDs in a cell: GUIDs in any spelling, or the eight characters that a recovery screen shows. */
export function keyIdsIn(written: string): string[] {
  if (ONE_GUID.test(written) && !written.includes('00000000-'))
    return [(written.length > 36 ? written.slice(1, 37) : written).toUpperCase()];
  const text = plainText(written).replace(/Volume\{[^}]{36}\}/gi, '');
  const guids = guidsIn(text);
  if (guids.length > 0) return guids;
  const bare = /^\{?([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})\}?$/i.exec(
    hexOfBinaryGuid(text) ?? text,
  );
  if (bare) return guidsIn(bare.slice(1).join('-'));
  const starts = text.split(/[\s,;|]+/).map((word) => /^[{']?([\da-f]{8})(\}|-[\da-f-]*\.\.\.)?$/i.exec(word)?.[1]);
  return starts.every((start) => start !== undefined) ? starts.map((start) => start.toUpperCase()) : [];
}

/** Active Directory names a recovery object by its time and key ID, like 2024-01-02T03:04:05+01:00{GUID}. */
export function recoveryObjectIn(text: string): { keyId?: string; createdAt?: number } | undefined {
  const [, time, id] = /(\d{4}-\d\d-\d\dT[\d:\\+-]{8,18})(\{[\da-f-]{36}\})/i.exec(text) ?? [];
  if (!time || !id) return undefined;
  return { keyId: guidsIn(id)[0], createdAt: Date.parse(time.replaceAll('\\', '')) || undefined };
}

function computerIn(text: string): string {
  if (!/^CN=/i.test(text)) {
    const parts = text.split(/[/\\]/).filter((part) => !recoveryObjectIn(part));
    return parts.at(-1)?.replace(/\$$/, '') ?? '';
  }
  const [own = '', parent = ''] = text.split(/(?<!\\),\s?/, 2);
  return /^CN=(.*)/i.exec(recoveryObjectIn(own) ? parent : own)?.[1]?.replaceAll('\\', '') ?? '';
}

const HOSTNAME = /^[\p{L}\p{N}_][\p{L}\p{N}\p{M}_.&#'!~-]*$/u;
const NO_COMPUTER =
  /^(unknown|unbekannt|inconnu|deleted|removed|orphan(ed)?|stale|dummy|error|missing|\w*not[_-]?found|(no|unknown|deleted)[_-]?(device|computer|name)|unassigned|localhost|true|false|\d+(\.\d+){3})$|\.\.\.$/i;
/** What a password manager's entry has beside the computer's name. */
const LABEL_WORD = /^(bitlocker|recovery|keys?|passwords?|drive|volume|for|of|os|[a-z]:\\?|\p{P}*)$/iu;

const isHostname = (name: string): boolean =>
  HOSTNAME.test(name) && !NO_COMPUTER.test(name) && !isBlank(name) && guidsIn(name).length === 0;

/**
 * From PC01, CORP\PC01$, a canonical name, the distinguished name of a computer or of its recovery object, or a label
 * like "PC01 - C: - BitLocker". Undefined for what no computer is called, like "Device not found".
 */
export function hostnameIn(text: string): string | undefined {
  if (isBlank(text) || text.length > 1000) return undefined;
  if (/^[a-z][\w-]{0,30}$/i.test(text)) return NO_COMPUTER.test(text) ? undefined : text;
  // Exports of fixed-length fields leave zeros after a name.
  if (text.endsWith('\0')) return hostnameIn(text.replaceAll('\0', ''));
  // A slash makes a canonical name only after a domain.
  const name = /^[^./=]*\/.*\s/.test(text) ? text : computerIn(text);
  if (isHostname(name)) return cleanText(name, 255);
  const words = text.split(/[\s()[\]]+/);
  const [only = '', another] = words.filter((word) => !LABEL_WORD.test(word));
  const isLabel = another === undefined && (/\d/.test(only) || /bitlocker|\b[a-z]:/i.test(text));
  return isLabel && isHostname(only.replace(/:$/, '')) ? cleanText(only.replace(/:$/, ''), 255) : undefined;
}

/** A drive letter that stands as a word in a text, like "C:". A garbled accent does not end a word, as in "Contrase¤a:". */
export const letterIn = (text: string): string | undefined =>
  (/^([a-z])$/i.exec(text) ?? /(?<![\p{L}\p{N}]|\p{L}[^ -~\s])([a-z]):(?![\p{L}\p{N}])/iu.exec(text))?.[1]
    ?.toUpperCase()
    .concat(':');
