// What a sentence lists, and the words that mean what the rest of the sentence makes of them.
import type { Subject } from '../../../services/queries/filter-kinds.js';
import { filterOf } from '../../../services/queries/filters.js';
import { orders } from '../../../services/queries/orders.js';
import { type Condition, where } from '../../../services/queries/query.js';
import { type Meaning, type Piece, piecesWith, textOf } from './meaning.js';

export const BITLOCKER_FILTERS = ['verdict', 'encrypted', 'finding', 'cipher', 'protector', 'keysHeldIn'];

/** The words before something that a device is said to have. */
export const HAVING = /\b(with|have|has|having|got|use|uses|using)( (an?|any|one|some))?$/;

export const SHARE = /\b(percent(age)?|proportion|share of)\b|% of/;

const isNegation = ({ meaning }: Piece): boolean =>
  meaning?.link === 'not' || meaning?.link === 'except' || meaning?.link === 'but';
const filters = ({ meaning }: Piece): boolean => Boolean(meaning?.conditions ?? meaning?.opposite);

/** Whether a negation comes before the piece, with nothing between them that it could belong to. */
export function isNegated(pieces: Piece[], piece: Piece): boolean {
  const before = pieces.findLast((one) => one.at < piece.at && (isNegation(one) || filters(one)));
  return before !== undefined && isNegation(before);
}

const conditionsOf = (pieces: Piece[]): Condition[] => pieces.flatMap(({ meaning }) => meaning?.conditions ?? []);
const tablesOf = (pieces: Piece[]): Subject[] => conditionsOf(pieces).map(({ filter }) => filterOf(filter).on);
const filtersBitLocker = (pieces: Piece[]): boolean =>
  conditionsOf(pieces).some(({ filter }) => BITLOCKER_FILTERS.includes(filter));

export function subjectOf(pieces: Piece[]): Subject {
  const says = (test: (meaning: Meaning) => unknown): Piece | undefined => piecesWith(pieces, test)[0];
  if (says(({ subject }) => subject === 'audit')) return 'audit';
  const noun = says(({ plural, subject }) => plural && !subject);
  for (const table of ['jobs', 'alerts'] as const) {
    const named = says(({ subject }) => subject === table);
    // "Servers with alerts" lists servers, and "server alerts" lists alerts.
    if (named) return noun && noun.at + noun.words.length < named.at ? 'devices' : table;
  }
  const tables = tablesOf(pieces);
  const ofVolumes = says(
    ({ order, command }) => command === 'forecast' || (order && order !== 'worst' && !orders[order].by.devices),
  );
  if (ofVolumes || tables.includes('volumes')) return 'volumes';
  if (tables.includes('alerts')) return noun ? 'devices' : 'alerts';
  // BitLocker is judged for a device, so "unencrypted drives" must not list that device's other drives.
  const judged = filtersBitLocker(pieces) || says(({ topic }) => topic === 'bitlocker');
  return says(({ topic }) => topic === 'space') && !judged ? 'volumes' : 'devices';
}

const only = (condition: Condition): Meaning => ({ conditions: [condition] });

function aboutAlerts(meaning: Meaning, text: string, subject: Subject): Meaning | undefined {
  if (meaning.topic) return only(where('kind', meaning.topic));
  if (meaning.command === 'forecast' || meaning.conditions?.[0]?.filter === 'space')
    return only(where('kind', 'space'));
  if (text === 'compliance') return only(where('kind', 'bitlocker'));
  return meaning.absence && subject === 'alerts' ? only(where('kind', 'silent')) : undefined;
}

function aboutAudit(meaning: Meaning, text: string, pieces: Piece[]): Meaning | undefined {
  if (meaning.keyId) return only(where('keyId', meaning.keyId));
  if (text === 'i' && /\bi (have |ever )*(revealed|viewed|accessed)/.test(textOf(pieces))) return { mine: true };
  if (/^fail/.test(text)) return only(where('outcome', 'refused', 'failed'));
  const noun = meaning.conditions ? undefined : (meaning.command ?? meaning.subject);
  const prefix = { key: 'key.', alerts: 'alert.', jobs: 'job.', policy: 'policy.' }[noun ?? ''];
  if (!prefix) return undefined;
  const action = conditionsOf(pieces).find(({ filter }) => filter === 'action');
  if (!action) return only(where('action', prefix));
  return String(action.values[0]).startsWith(prefix) ? {} : undefined;
}

/** "With a key", "with BitLocker", "with alerts" and "with jobs". */
function aboutDevices(piece: Piece, meaning: Meaning, pieces: Piece[], subject: Subject): Meaning | undefined {
  if (meaning.command === 'key' && isNegated(pieces, piece)) return { opposite: meaning.opposite };
  const isHad = HAVING.test(textOf(pieces.filter(({ at }) => at < piece.at)));
  if (meaning.command === 'key' && isHad && pieces.some((one) => one.meaning?.plural))
    return only(where('protector', 'RecoveryPassword'));
  if (meaning.topic === 'bitlocker' && isHad && !filtersBitLocker(pieces))
    return { ...meaning, ...only(where('encrypted', 'yes')) };
  if (subject !== 'devices' || tablesOf(pieces).some((table) => table === meaning.subject)) return undefined;
  if (meaning.subject === 'alerts' && !pieces.some((one) => one.meaning?.topic))
    return only(where('alertState', 'open'));
  return meaning.subject === 'jobs' ? only(where('jobState', 'unfinished')) : undefined;
}

export function inContext(pieces: Piece[], subject: Subject, isOrder: boolean): Piece[] {
  const ofAlerts =
    isOrder || tablesOf(pieces).includes('alerts') || pieces.some(({ meaning }) => meaning?.subject === 'alerts');
  const reread = (piece: Piece, meaning: Meaning, next: Meaning | undefined): Meaning | undefined => {
    const text = textOf([piece]);
    // "The full audit log" is not about disk space.
    if (text === 'full' && (next?.command || next?.subject === 'audit' || next?.subject === 'jobs')) return {};
    if (subject === 'audit') return aboutAudit(meaning, text, pieces);
    if (subject === 'jobs' && meaning.topic && pieces.some((one) => /\b(jobs?|fixes|tasks)\b/.test(textOf([one]))))
      return only(where('goal', meaning.topic === 'space' ? 'clean-up' : 'comply'));
    return (ofAlerts && aboutAlerts(meaning, text, subject)) || aboutDevices(piece, meaning, pieces, subject);
  };
  return pieces.map((piece, index) => ({
    ...piece,
    meaning: piece.meaning && (reread(piece, piece.meaning, pieces[index + 1]?.meaning) ?? piece.meaning),
  }));
}
