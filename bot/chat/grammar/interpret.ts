// From the pieces of a sentence to one request. Pure, and every piece is either used or reported.
import type { Device } from '../../../services/fleet/types.js';
import type { Now } from '../../../services/queries/periods.js';
import { type Query, where } from '../../../services/queries/query.js';
import { joinConditions } from './conditions.js';
import { BITLOCKER_FILTERS, inContext, isNegated, SHARE, subjectOf } from './context.js';
import { doubtful } from './doubts.js';
import { ABOUT_ONE_DEVICE, type Meaning, type Piece, piecesWith, textOf } from './meaning.js';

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
  those: boolean;
  /** It asks for several things. */
  plural: boolean;
  /** It tells of someone at a recovery screen, who need not be the last caller. */
  story: boolean;
  /** It is all filler, like "how are you". */
  isEmpty: boolean;
  /** Nothing may be answered unless this is empty. */
  unused: Piece[];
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

const hasFilter = ({ where }: Query, ...names: string[]): boolean => where.some(({ filter }) => names.includes(filter));

/** "BitLocker in Berlin" asks for the summary, and "BitLocker off in Berlin" for a list. */
function isSummary(pieces: Piece[], query: Query): boolean {
  if (query.subject !== 'devices') return false;
  const isOpenEnded = !hasFilter(query, ...BITLOCKER_FILTERS, 'tpm', 'secureBoot');
  return pieces.some(
    ({ meaning }) => meaning?.command === 'compliance' || (meaning?.topic === 'bitlocker' && isOpenEnded),
  );
}

/** Adds what goes without saying. */
function completed(query: Query, pieces: Piece[], command: string): Query {
  const text = textOf(pieces);
  const says = (test: (meaning: Meaning) => unknown): boolean => piecesWith(pieces, test).length > 0;
  // "The share of encrypted laptops" is a share of all laptops.
  const isShare = command === 'compliance' && SHARE.test(text);
  const conditions = query.where.filter(({ filter }) => !isShare || (filter !== 'verdict' && filter !== 'encrypted'));
  if (says((one) => one.command === 'forecast') && !hasFilter(query, 'fullWithinDays', 'full', 'space'))
    conditions.push(where('fullWithinDays', 30));
  if (hasFilter(query, 'action') && !hasFilter(query, 'outcome') && !/\baction\b/.test(text))
    conditions.push(where('outcome', 'ok'));
  // "The fullest drive" asks for one.
  const isOne =
    query.order &&
    /^(volumes|devices)$/.test(command) &&
    !says(({ plural }) => plural) &&
    !/\bby\b/.test(text) &&
    pieces.some((piece) => /^(drive|disk|volume|server|laptop|device|machine|computer|pc)$/.test(textOf([piece])));
  return { ...query, where: conditions, top: query.top ?? (isOne ? 1 : undefined) };
}

/** "And in Berlin?" and "only servers" go on with the last list, but "just show servers" does not. */
const GOES_ON = /^(and|(only|just)(?! (show|list|give|tell|get|find|need|want|check|wondering)\b))\b|^in \S+$/;

const WHY = /^(and )?(why|how come|what is (filling|growing))\b/;

/** `order` is the command that opened the sentence, if one did. */
export function interpret(scanned: Piece[], at: Now, order?: string): Reading {
  const subject = subjectOf(scanned);
  const pieces = inContext(scanned, subject, order !== undefined);
  const says = (test: (meaning: Meaning) => unknown): boolean => piecesWith(pieces, test).length > 0;
  const unused: Piece[] = [];
  /** The first value of a field. A later piece that says otherwise is not used. */
  const single = <Field extends keyof Meaning>(field: Field): Meaning[Field] => {
    const [first, ...later] = piecesWith(pieces, (meaning) => meaning[field] !== undefined);
    unused.push(...later.filter(({ meaning }) => meaning?.[field] !== first?.meaning?.[field]));
    return first?.meaning?.[field];
  };

  const period = order ? single('period') : undefined;
  const joined = joinConditions(order ? pieces.filter(({ meaning }) => !meaning?.period) : pieces, subject, at);
  const said: Query = {
    subject,
    where: joined.conditions,
    order: single('order'),
    top: single('top'),
    groupBy: single('groupBy'),
  };
  const [keyId, asked, plural, mine] = [
    single('keyId'),
    single('command'),
    says((one) => one.plural),
    says((one) => one.mine),
  ];
  const forDevice = order ?? (keyId ? 'key' : ABOUT_ONE_DEVICE.find((command) => command === asked));

  const named = piecesWith(pieces, (one) => one.named);
  const isListed =
    ['alerts', 'jobs', 'audit'].includes(subject) || said.groupBy || (plural && says((one) => one.named?.several));
  const isExcluded = named.some((piece) => isNegated(pieces, piece));
  const target = isExcluded || (isListed && !forDevice) ? undefined : targetOf(named, said);
  if (forDevice && !target && (named.length > 1 || isExcluded)) unused.push(...named.slice(-1));
  // "IT laptops" is not about the last device.
  const it = piecesWith(pieces, (one) => one.it);
  if (plural && subject === 'devices') unused.push(...it);

  const asksWhy =
    (target || it.length > 0) &&
    WHY.test(textOf(pieces)) &&
    says(({ event, conditions }) => event === 'full' || conditions?.[0]?.filter === 'space');
  const command =
    forDevice ?? (asksWhy ? 'why filling' : target ? 'device' : isSummary(pieces, said) ? 'compliance' : subject);
  const query = completed(said, pieces, command);
  const hasDevice = Boolean(target) || it.length > 0;
  const isBare = query.where.length === 0 && !plural;
  const isAboutOne = hasDevice || (mine && !plural) || keyId !== undefined || isBare;
  const followUp = says((one) => one.followUp) || GOES_ON.test(textOf(pieces));
  const hasOwnNoun = piecesWith(pieces, (one) => one.plural ?? one.subject ?? one.command).some(
    ({ words }) => words[0] !== 'ones',
  );
  const whole = { pieces, command, query, isOrder: order !== undefined, hasDevice, isAboutOne };
  // Two questions about one device are both answered by its card.
  unused.push(...joined.unused, ...(hasDevice || command === 'key' ? [] : joined.loose), ...doubtful(whole));
  return {
    command,
    query,
    target,
    keyId,
    period,
    mine,
    plural,
    it: it.length > 0 || (isBare && !mine && subject === 'devices' && says(({ needs }) => needs === 'device')),
    followUp,
    those: says((one) => one.those) || (followUp && !hasOwnNoun),
    isEmpty: !order && !says((meaning) => Object.keys(meaning).some((field) => field !== 'link' && field !== 'period')),
    story: says(({ needs }) => needs === 'key'),
    unused: [...new Map(unused.map((piece) => [piece.at, piece])).values()].sort((a, b) => a.at - b.at),
  };
}
