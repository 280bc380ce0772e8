// Gives meaning to the words that the vocabulary lacks, by looking them up in the fleet: the surest kind of match first.
import { scopeOf } from '../../services/access/scope.js';
import { searchName } from '../../services/fleet/devices.js';
import { findDevices, findExactly } from '../../services/fleet/find.js';
import type { Device } from '../../services/fleet/types.js';
import {
  devicesOfAccount,
  devicesPartlyNamed,
  devicesSpelled,
  devicesTagged,
  hardwareNames,
  isInAudit,
  newestAgent,
  placeNames,
  squashed,
} from '../../services/queries/names.js';
import { negated, where } from '../../services/queries/query.js';
import { asKeyId } from '../../services/vault/find.js';
import { asMisheardKeyId } from '../../services/vault/near-keys.js';
import type { Turn } from '../turn.js';
import type { Meaning, Piece } from './grammar/meaning.js';
import { LONGEST_NAME, type Names, wordsOf } from './grammar/scan.js';
import { OWN_WORDS } from './grammar/typos.js';

/** A sentence with more unknown words than this is not understood anyway, and each costs a query. */
const MAX_UNKNOWN = 6;

export interface Lookup {
  turn: Turn;
  words: string[];
  pieces: Piece[];
  names: Names;
}

/** A word that makes sense only beside a device or a key may be a name instead. */
export const isOpen = ({ meaning }: Piece): boolean =>
  !meaning || (meaning.needs !== undefined && meaning.needs !== 'place' && !meaning.command);

const openWords = ({ pieces }: Lookup): string[] =>
  [...new Set(pieces.filter(({ meaning }) => !meaning).flatMap(({ words }) => words))].slice(0, MAX_UNKNOWN);

/** Every run of up to `longest` words that holds an unknown one. */
function openPhrases({ words, pieces }: Lookup, longest = 4): string[] {
  const open = pieces
    .filter(isOpen)
    .slice(0, 2 * MAX_UNKNOWN)
    .map(({ at }) => at);
  const phrases = words.flatMap((_, from) =>
    Array.from({ length: longest }, (_, more) => from + more + 1)
      .filter((to) => to <= words.length && open.some((at) => at >= from && at < to))
      .map((to) => words.slice(from, to).join(' ')),
  );
  return [...new Set(phrases)];
}

const viewScope = ({ turn }: Lookup) => scopeOf(turn.actor, 'view');

function naming(devices: Device[]): Meaning {
  const names = [...new Set(devices.map(({ name }) => name))].slice(0, 20);
  return { named: { devices, sure: true }, conditions: [where('device', ...names)] };
}

const usedBy = (account: string, devices: Device[]): Meaning => ({
  named: { devices, sure: true, several: true },
  conditions: [where('user', account)],
});

/** A place answers to its name and to its first word. One that is also a word of ours needs "in" before it. */
export async function lookUpPlaces({ context, actor }: Turn): Promise<Names> {
  const { organizations, locations } = await placeNames(context, scopeOf(actor, 'view'));
  const places = [...new Set([...organizations, ...locations])];
  const phrases = new Map<string, string[]>();
  for (const place of places) {
    const [first = ''] = wordsOf(place);
    if (!OWN_WORDS.has(first) && !places.includes(first)) phrases.set(first, [...(phrases.get(first) ?? []), place]);
  }
  for (const place of places) phrases.set(OWN_WORDS.has(place) ? `in ${place}` : wordsOf(place).join(' '), [place]);
  const meaningOf = (names: string[]): Meaning => ({
    conditions: [where('place', ...names.slice(0, 20))],
    placeKind: names.some((name) => locations.includes(name)) ? 'location' : 'organization',
  });
  return new Map([...phrases].map(([phrase, names]) => [phrase, meaningOf(names)]));
}

/** By hostname, serial number, address or ID. Whatever follows "device" or "key" may be a name, even a word of ours. */
async function exactNames(lookup: Lookup): Promise<void> {
  const { turn, words, names } = lookup;
  const [first = '', ...rest] = words;
  const phrases = [
    ...openPhrases(lookup),
    ...(/^(device|key|serial)$/.test(first) && rest.length > 0 ? [rest.join(' ')] : []),
  ];
  const hostOf = (phrase: string): string => (/[ @]/.test(phrase) ? phrase.replaceAll(' ', '-') : searchName(phrase));
  const terms = [...new Set([...phrases, ...phrases.map(hostOf)])].filter((term) => !/ .*\.|\..* /.test(term));
  const found = terms.length > 0 ? await findExactly(turn.context, turn.actor, terms) : [];
  for (const phrase of phrases) {
    const own = found.filter(({ name, serial, id }) => name === hostOf(phrase) || serial === phrase || id === phrase);
    const used = found.filter(({ claimed_user, owner }) => claimed_user === phrase || owner === phrase);
    if (own.length > 0) names.set(phrase, naming(own));
    else if (used.length > 0) {
      // "jdoe" also stands for jdoe@example.com and EXAMPLE\jdoe.
      const others = await devicesOfAccount(turn.context, viewScope(lookup), phrase);
      names.set(phrase, usedBy(phrase, [...used, ...others.filter(({ id }) => !used.some((one) => one.id === id))]));
    }
  }
  // A device that was merged away stands for one that has another name.
  if (found.every((device) => [...names.values()].some(({ named }) => named?.devices.includes(device)))) return;
  for (const word of openWords(lookup).filter((one) => !names.has(one))) {
    const devices = await findExactly(turn.context, turn.actor, [word]);
    if (devices.length > 0) names.set(word, naming(devices));
  }
}

const DIGITS = 'zero one two three four five six seven eight nine'.split(' ');

/** A key ID as it is read over the phone, like "bravo 7 seven 3". */
const unspelled = (phrase: string): string =>
  phrase
    .replace(/\b(alpha|alfa|bravo|charlie|delta|echo|foxtrot)\b/g, (word) => word.charAt(0))
    .replace(/\b[a-z]{3,5}\b/g, (word) => (DIGITS.includes(word) ? String(DIGITS.indexOf(word)) : word));

async function wholeKeyIds(lookup: Lookup): Promise<void> {
  for (const phrase of openPhrases(lookup, LONGEST_NAME - 1)) {
    const keyId = asKeyId(phrase) ?? asKeyId(squashed(unspelled(phrase)));
    if (keyId) lookup.names.set(phrase, { keyId });
  }
}

async function looseNames(lookup: Lookup): Promise<void> {
  const [{ turn, names }, scope, phrases] = [lookup, viewScope(lookup), openPhrases(lookup)];
  for (const [tag, devices] of await devicesTagged(turn.context, scope, phrases))
    if (devices.length > 0) names.set(tag, naming(devices));
  const spelled = await devicesSpelled(turn.context, scope, phrases);
  for (const phrase of phrases) {
    const devices = spelled.filter(({ name }) => squashed(name) === squashed(phrase));
    if (devices.length > 0) names.set(phrase, naming(devices));
  }
}

/** In the audit log a name is that of whoever acted, unless "for" or "of" makes it a device's user. */
async function people(lookup: Lookup): Promise<void> {
  const { turn, pieces, words, names } = lookup;
  const says = (subject: string): boolean => pieces.some(({ meaning }) => meaning?.subject === subject);
  const [auditing, scope] = [says('audit') || words.includes('did'), scopeOf(turn.actor, 'audit')];
  for (const phrase of openPhrases(lookup, 3).filter((one) =>
    one.split(' ').every((word) => !OWN_WORDS.has(word) || word === 'help'),
  )) {
    const follows = (lead: string): boolean =>
      new RegExp(`\\b(${lead})$`).test(words.join(' ').split(` ${phrase}`)[0] ?? '');
    if (says('jobs') && !auditing && follows('by')) names.set(phrase, { conditions: [where('requestedBy', phrase)] });
    else if (!auditing && follows('(acknowledged|acked) by'))
      names.set(phrase, { conditions: [where('acknowledgedBy', phrase)] });
    else if (
      auditing &&
      !follows('for|of') &&
      (await isInAudit(turn.context, scope, follows('by|person') ? 'start of a person' : 'person', phrase))
    )
      names.set(phrase, { subject: 'audit', conditions: [where('person', phrase)] });
    else if (says('audit') && (await isInAudit(turn.context, scope, 'device', phrase)))
      names.set(phrase, { conditions: [where('device', phrase)] });
  }
}

async function accounts(lookup: Lookup): Promise<void> {
  for (const word of openWords(lookup)) {
    const account = word.replace(/^.*\\/, '');
    const devices = await devicesOfAccount(lookup.turn.context, viewScope(lookup), account);
    if (devices.length > 0) lookup.names.set(word, usedBy(account, devices));
  }
}

async function hardware(lookup: Lookup): Promise<void> {
  const known = await hardwareNames(lookup.turn.context, viewScope(lookup));
  for (const phrase of openPhrases(lookup).filter((one) => !/^\d{1,3}$/.test(one))) {
    for (const name of new Set([phrase.replace(/s$/, ''), phrase])) {
      const filter = (['make', 'model'] as const).find((field) =>
        known.some(
          (one) =>
            ` ${one[field].replace(/[.,]/g, ' ')} `.includes(` ${name} `) ||
            (field === 'make' && name === 'hp' && one.make === 'hpe'),
        ),
      );
      if (filter) lookup.names.set(phrase, { conditions: [where(filter, name)], plural: name !== phrase });
    }
  }
}

/** An agent is outdated if another device has a newer one. */
async function agents(lookup: Lookup): Promise<void> {
  const said = /\b(?:(latest|newest|current)|old|older|outdated|out of date) agents?(?: versions?)?/.exec(
    lookup.words.join(' '),
  );
  const newest = said && (await newestAgent(lookup.turn.context, viewScope(lookup)));
  if (!said || !newest) return;
  const [current, installed] = [where('agentVersion', newest), where('source', 'agent')];
  lookup.names.set(said[0], { conditions: said[1] ? [current] : [negated(current), installed] });
}

async function partsOfNames(lookup: Lookup): Promise<void> {
  const counts = (word: string): boolean =>
    /^\d+$/.test(word) && (word.length < 3 || lookup.pieces.some(({ meaning }) => meaning?.plural));
  for (const word of openWords(lookup).filter((one) => one.length > 1 && !counts(one))) {
    const { patterns, devices } = await devicesPartlyNamed(lookup.turn.context, viewScope(lookup), word);
    if (devices.length > 0)
      lookup.names.set(word, {
        named: { devices, sure: false, several: true },
        conditions: [where('name', ...patterns)],
      });
  }
}

async function misheardKeyIds(lookup: Lookup): Promise<void> {
  const asksForKey = lookup.pieces.some(({ meaning }) => meaning?.command === 'key');
  for (const phrase of openPhrases(lookup, LONGEST_NAME - 1)) {
    const keyId = !phrase.split(' ').some((word) => word.length > 1 && OWN_WORDS.has(word)) && asMisheardKeyId(phrase);
    if (!keyId || !(asksForKey || phrase === lookup.words.join(' '))) continue;
    // ACC-NB-1O1 is more likely a misspelt hostname.
    const isName =
      /[^\da-f ]/.test(phrase) &&
      (await findDevices(lookup.turn.context, lookup.turn.actor, [phrase])).devices.length > 0;
    if (!isName) lookup.names.set(phrase, { keyId });
  }
}

/** Each runs only while words are left, so a plain question costs one indexed query. */
export const lookups = [
  exactNames,
  agents,
  wholeKeyIds,
  looseNames,
  people,
  accounts,
  hardware,
  partsOfNames,
  misheardKeyIds,
];
