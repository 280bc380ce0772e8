// From the pieces of a sentence to one request. Pure, and every piece is either used or reported.
import type { Device } from '../../../services/fleet/types.js';
import type { Subject } from '../../../services/queries/filter-kinds.js';
import { filterOf } from '../../../services/queries/filters.js';
import { orders } from '../../../services/queries/orders.js';
import type { Now } from '../../../services/queries/periods.js';
import { appliesTo, type Query, where } from '../../../services/queries/query.js';
import { joinConditions } from './conditions.js';
import type { Meaning, Piece } from './meaning.js';

export interface Reading {
  command: string;
  query: Query;
  /** The devices that the sentence names, when it is about one of them. */
  target?: { devices: Device[]; sure: boolean };
  keyId?: string;
  /** The period of an order, like "for 2 days". */
  period?: string;
  mine: boolean;
  it: boolean;
  followUp: boolean;
  /** It tells of someone at a recovery screen, who need not be the last caller. */
  story: boolean;
  /** It is all filler, like "how are you". */
  isEmpty: boolean;
  /** Nothing may be answered unless this is empty. */
  unused: Piece[];
}

/** An order acts, so it forgives less than a question: "take a look at SQL01" must not take its alerts. */
const ORDER_FILLER =
  /^(the|an?|on|for|of|from|in|at|to|with|this|that|all|any|some|me|open|please|(right )?now|device|machine|computer|pc|host|serial( number)?|(asset|service) tag)$/;

const isNegation = ({ meaning }: Piece): boolean =>
  meaning?.link === 'not' || meaning?.link === 'except' || meaning?.link === 'but';
const filters = ({ meaning }: Piece): boolean => Boolean(meaning?.conditions ?? meaning?.opposite);

/** Whether a negation comes before the piece, with nothing between them that it could belong to. */
function isNegated(pieces: Piece[], piece: Piece): boolean {
  const before = pieces.findLast((one) => one.at < piece.at && (isNegation(one) || filters(one)));
  return before !== undefined && isNegation(before);
}

const tablesOf = (pieces: Piece[]): Subject[] =>
  pieces.flatMap(({ meaning }) => meaning?.conditions ?? []).map(({ filter }) => filterOf(filter).on);

const BITLOCKER_FILTERS = ['verdict', 'encrypted', 'finding', 'cipher', 'protector', 'keysHeldIn'];

function subjectOf(pieces: Piece[]): Subject {
  const says = (test: (meaning: Meaning) => unknown): Piece | undefined =>
    pieces.find(({ meaning }) => meaning && test(meaning));
  if (says(({ subject }) => subject === 'audit')) return 'audit';
  const noun = says(({ plural, subject }) => plural && !subject);
  for (const table of ['jobs', 'alerts'] as const) {
    const named = says(({ subject }) => subject === table);
    // "Servers with alerts" lists servers, and "server alerts" lists alerts.
    if (named) return noun && noun.at + 1 < named.at ? 'devices' : table;
  }
  const tables = tablesOf(pieces);
  const ofVolumes = says(
    ({ order, command }) => command === 'forecast' || (order && order !== 'worst' && !orders[order].by.devices),
  );
  if (ofVolumes || tables.includes('volumes')) return 'volumes';
  if (tables.includes('alerts')) return noun ? 'devices' : 'alerts';
  // BitLocker is judged for a device, so "unencrypted drives" must not list that device's other drives.
  const judged = says(
    ({ topic, conditions }) =>
      topic === 'bitlocker' || conditions?.some(({ filter }) => BITLOCKER_FILTERS.includes(filter)),
  );
  return says(({ topic }) => topic === 'space') && !judged ? 'volumes' : 'devices';
}

/** Some words mean what the rest of the sentence makes of them. */
function inContext(pieces: Piece[], subject: Subject, order: string | undefined): Piece[] {
  const tables = tablesOf(pieces);
  const ofAlerts =
    subject !== 'audit' &&
    (pieces.some(({ meaning }) => meaning?.subject === 'alerts') || tables.includes('alerts') || Boolean(order));
  const aboutBitLocker = pieces.some(({ meaning }) =>
    meaning?.conditions?.some(({ filter }) => BITLOCKER_FILTERS.includes(filter)),
  );
  const kind = (name: 'space' | 'bitlocker' | 'silent'): Meaning => ({ conditions: [where('kind', name)] });
  const reread = (piece: Piece, meaning: Meaning): Meaning => {
    const [own] = meaning.conditions ?? [];
    if (ofAlerts && meaning.topic) return kind(meaning.topic);
    if (ofAlerts && (meaning.command === 'forecast' || own?.filter === 'space')) return kind('space');
    if (ofAlerts && meaning.command === 'compliance' && piece.words[0] === 'compliance') return kind('bitlocker');
    if (ofAlerts && meaning.absence && subject === 'alerts') return kind('silent');
    if (subject === 'audit' && meaning.command === 'key' && !tables.includes('audit'))
      return { conditions: [where('action', 'key.')] };
    if (subject === 'audit' && meaning.keyId) return { conditions: [where('keyId', meaning.keyId)] };
    if (subject === 'audit' && (meaning.command === 'key' || meaning.subject === 'alerts')) return {};
    if (meaning.command === 'key' && isNegated(pieces, piece)) return { opposite: meaning.opposite };
    const before = pieces.find(({ at, words }) => at + words.length === piece.at)?.words.join();
    const having = /^(with|have|has|having|use|using)$/.test(before ?? '');
    if (meaning.command === 'key' && having && pieces.some((one) => one.meaning?.plural))
      return { conditions: [where('protector', 'RecoveryPassword')] };
    if (meaning.topic === 'bitlocker' && having && !aboutBitLocker)
      return { ...meaning, conditions: [where('encrypted', 'yes')] };
    if (
      meaning.subject === 'alerts' &&
      subject === 'devices' &&
      !tables.includes('alerts') &&
      !pieces.some((one) => one.meaning?.topic)
    )
      return { conditions: [where('alertState', 'open')] };
    if (meaning.subject === 'jobs' && subject === 'devices' && !tables.includes('jobs'))
      return { conditions: [where('jobState', 'unfinished')] };
    return meaning;
  };
  return pieces.map((piece) => ({ ...piece, meaning: piece.meaning && reread(piece, piece.meaning) }));
}

/** The devices that fit every name in the sentence, and its places. */
function targetOf(named: Piece[], { where: conditions }: Query): Reading['target'] {
  const [first, ...others] = named.flatMap(({ meaning }) => meaning?.named ?? []);
  if (!first) return undefined;
  const common = first.devices.filter(({ id }) => others.every(({ devices }) => devices.some((one) => one.id === id)));
  if (common.length === 0) return undefined;
  const devices = common.filter(({ organization, location }) =>
    conditions.every(
      ({ filter, values, not }) =>
        filter !== 'place' || values.some((name) => name === organization || name === location) !== Boolean(not),
    ),
  );
  return { devices, sure: first.sure || others.some(({ sure }) => sure) };
}

/** `order` is the command that opened the sentence, if one did. */
export function interpret(scanned: Piece[], at: Now, order?: string): Reading {
  const subject = subjectOf(scanned);
  const pieces = inContext(scanned, subject, order);
  const having = (test: (meaning: Meaning) => unknown): Piece[] =>
    pieces.filter(({ meaning }) => meaning && test(meaning));
  const unused = pieces.filter(({ meaning }) => !meaning);
  /** The first value of a field. A later piece that says otherwise is not used. */
  const single = <Field extends keyof Meaning>(field: Field): Meaning[Field] => {
    const [first, ...later] = having((meaning) => meaning[field] !== undefined);
    unused.push(...later.filter(({ meaning }) => meaning?.[field] !== first?.meaning?.[field]));
    return first?.meaning?.[field];
  };

  const period = order ? single('period') : undefined;
  const joined = joinConditions(order ? pieces.filter(({ meaning }) => !meaning?.period) : pieces, subject, at);
  const query: Query = {
    subject,
    where: joined.conditions,
    order: single('order'),
    top: single('top'),
    groupBy: single('groupBy'),
  };
  const [keyId, asked, plural] = [single('keyId'), single('command'), having((one) => one.plural).length > 0];
  const forDevice = order ?? (keyId ? 'key' : asked === 'key' || asked === 'policy' ? asked : undefined);

  const named = having((one) => one.named);
  const listed =
    ['alerts', 'jobs', 'audit'].includes(subject) ||
    query.groupBy ||
    (plural && named.some(({ meaning }) => meaning?.named?.several));
  const excluded = named.some((piece) => isNegated(pieces, piece));
  const target = excluded || (listed && !forDevice) ? undefined : targetOf(named, query);
  // "IT laptops" is not about the last device.
  const it = having((one) => one.it);
  if (plural && subject === 'devices') unused.push(...it);

  const hasFilters = (names: string[]): boolean => query.where.some(({ filter }) => names.includes(filter));
  const isSummary =
    asked === 'compliance' ||
    (having(({ topic }) => topic === 'bitlocker').length > 0 &&
      !hasFilters([...BITLOCKER_FILTERS, 'tpm', 'secureBoot']));
  const listing = isSummary && subject === 'devices' ? 'compliance' : subject;
  const command = forDevice ?? (target ? 'device' : listing);
  if (
    command === 'compliance' &&
    having(({ command }) => command).some(({ words }) => /^(percent|share|propor)/.test(words.join()))
  )
    query.where = query.where.filter(({ filter }) => filter !== 'verdict' && filter !== 'encrypted');
  if (asked === 'forecast' && !order && !hasFilters(['fullWithinDays', 'full', 'space']))
    query.where.push(where('fullWithinDays', 30));
  if (hasFilters(['action']) && !hasFilters(['outcome']) && !pieces.some(({ words }) => words[0] === 'action'))
    query.where.push(where('outcome', 'ok'));
  // "The fullest drive" asks for one.
  if (
    query.order &&
    !query.top &&
    !plural &&
    /^(volumes|devices)$/.test(command) &&
    !pieces.some(({ words }) => words.includes('by')) &&
    pieces.some(({ words }) => /^(drive|disk|volume|server|laptop|device|machine|computer|pc)$/.test(words.join()))
  )
    query.top = 1;

  const mine = having((one) => one.mine).length > 0;
  const aboutOne =
    Boolean(target) || it.length > 0 || mine || keyId !== undefined || (query.where.length === 0 && !plural);
  unused.push(
    ...joined.unused,
    ...(order
      ? having((meaning) => Object.keys(meaning).length === 0).filter(
          ({ words }) => !ORDER_FILLER.test(words.join(' ')),
        )
      : []),
    ...having(({ needs }) => needs === 'place' && !hasFilters(['place']) && !target && !it.length),
    ...having(
      ({ needs }) =>
        (needs === 'key' && command !== 'key') || (needs === 'device' && !aboutOne && subject !== 'volumes'),
    ),
    ...having(({ order: by }) => by && !orders[by].by[subject]),
    ...having(({ conditions }) => conditions?.some(({ filter }) => !appliesTo(subject, filter))),
    ...(forDevice && !target && (named.length > 1 || excluded) ? named.slice(-1) : []),
  );
  return {
    command,
    query,
    target,
    keyId,
    period,
    mine,
    it:
      it.length > 0 ||
      (query.where.length === 0 &&
        !mine &&
        subject === 'devices' &&
        having(({ needs }) => needs === 'device').length > 0 &&
        !plural),
    followUp: having((one) => one.followUp).length > 0 || /^(and|only|just)$/.test(pieces[0]?.words[0] ?? ''),
    isEmpty:
      !order &&
      having((meaning) => Object.keys(meaning).some((field) => field !== 'link' && field !== 'period')).length === 0,
    story: having(({ needs }) => needs === 'key').length > 0,
    unused: [...new Map(unused.map((piece) => [piece.at, piece])).values()].sort((a, b) => a.at - b.at),
  };
}
