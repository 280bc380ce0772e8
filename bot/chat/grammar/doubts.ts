// Knowing a word is not enough: it must also have had an effect on the request, in the sense in which it was typed.
// Each rule finds the words of which that is not sure. They are reported like unknown ones.
import { filterOf } from '../../../services/queries/filters.js';
import { orders } from '../../../services/queries/orders.js';
import { appliesTo, type Query } from '../../../services/queries/query.js';
import { HAVING, SHARE } from './context.js';
import { ABOUT_ONE_DEVICE, isFiller, type Meaning, type Piece, textOf } from './meaning.js';

/** What the sentence as a whole was taken for. */
export interface Whole {
  pieces: Piece[];
  command: string;
  query: Query;
  isOrder: boolean;
  /** It names a device, or refers back to one. */
  hasDevice: boolean;
  /** The answer will be about one device or key, whose card shows all that is known of it. */
  isAboutOne: boolean;
}

interface Word extends Whole {
  meaning: Meaning;
  text: string;
  /** The text on either side. */
  before: string;
  after: string;
  /** The meanings that follow, without filler. */
  later: Meaning[];
}

/** An order acts, so it forgives less than a question: "take a look at SQL01" must not take its alerts. */
const ORDER_FILLER =
  /^(the|an?|on|for|of|from|in|at|to|with|this|that|all|any|some|me|open|active|current|please|pls|plz|asap|thanks|thx|(right )?now|device|machine|computer|pc|host|serial( number)?|(asset|service) tag)$/;
const ORDER_FILTERS = ['device', 'name', 'user', 'place', 'role', 'make', 'model', 'kind', 'severity', 'drive'];
const PROBLEM_FILTERS = ['finding', 'encrypted', 'verdict', 'secureBoot', 'alertState', 'space'];

/** The filters that can pick the devices of which a share is compliant. */
const POPULATION = ['role', 'place', 'name', 'user', 'make', 'model', 'os', 'build'];

const MODAL = /^(need(s|ed)?|should|must|can|could|would|will|supports?|expected|likely|going|gonna)$/;
const PROPERTY =
  /^(owners?|owned|users?|names?|hostname|id|serial.*|sn|s\/n|.* tag|report|display|search|check|list|assigned to|used by)$/;
const FEATURE = /^(tpms?( chips?| module)?|secure ?boot|agents?)$/;

const filtersOf = ({ conditions = [] }: Meaning): string[] => conditions.map(({ filter }) => filter);
const isList = ({ hasDevice, command }: Word): boolean => !hasDevice && !ABOUT_ONE_DEVICE.includes(command);
const says = ({ pieces }: Word, test: (meaning: Meaning) => unknown): boolean =>
  pieces.some(({ meaning }) => meaning && test(meaning));

const rules: Record<string, (word: Word) => unknown> = {
  'filler that an order does not allow': ({ isOrder, meaning, text }) =>
    isOrder && isFiller(meaning) && !ORDER_FILLER.test(text),

  'a filter that an order would ignore, as in "take SQL01 offline"': ({ isOrder, hasDevice, meaning }) =>
    isOrder && hasDevice && filtersOf(meaning).some((name) => ![...ORDER_FILTERS, ...PROBLEM_FILTERS].includes(name)),

  '"office" without its name': ({ meaning, query, hasDevice }) =>
    meaning.needs === 'place' && !hasDevice && !query.where.some(({ filter }) => filter === 'place'),

  "a part of a caller's story, when no key is asked for": ({ meaning, command }) =>
    meaning.needs === 'key' && command !== 'key',

  'something that only the card of one device shows': ({ meaning, text, isAboutOne, query }) =>
    meaning.needs === 'device' &&
    !isAboutOne &&
    !(query.subject === 'volumes' && /^(usage|left|size|big|long|up)$/.test(text)),

  'an order or a filter that this list lacks': ({ meaning: { order, conditions = [] }, query: { subject } }) =>
    (order && !orders[order].by[subject]) ||
    conditions.some(
      ({ filter }) =>
        !appliesTo(subject, filter) || (subject === 'audit' && !['audit', 'devices'].includes(filterOf(filter).on)),
    ),

  'what could or should be, which is not what is, as in "laptops that need a TPM"': (word) =>
    isList(word) &&
    MODAL.test(word.text) &&
    (word.before !== '' || word.text === 'support') &&
    !/\b(i|we|you)( \w+)?$/.test(word.before) &&
    !/^(i|we|you)\b/.test(word.after) &&
    word.query.subject !== 'volumes',

  'a property without a value, as in "devices with an owner"': (word) =>
    isList(word) &&
    PROPERTY.test(word.text) &&
    (HAVING.test(word.before) || /\bby$/.test(word.before) || word.text === 'owned') &&
    !word.later[0]?.named &&
    !/^by\b/.test(word.after),

  'the asker as the one who acted, as in "alerts I snoozed"': (word) =>
    isList(word) &&
    word.text === 'i' &&
    isFiller(word.meaning) &&
    /^(have |had )?\w+ed\b/.test(word.after) &&
    !/^need/.test(word.after),

  '"by" without a person or a make': (word) => isList(word) && word.text === 'by' && !word.later[0]?.conditions,

  'a feature that is asked about and not asked for, as in "TPM status"': (word) =>
    isList(word) &&
    FEATURE.test(word.text) &&
    !/\b(with|without|ha(ve|s|ving)|got|us(e|es|ing)|run(s|ning)?|no|non|missing|lack\w*|and|n?or|neither|both|,)( (an?|any|the))?$/.test(
      word.before,
    ) &&
    !(word.later[0]?.plural && !word.later[0].subject),

  'space that a device is said to have, without an amount': (word) =>
    isList(word) &&
    word.meaning.topic === 'space' &&
    HAVING.test(word.before) &&
    !word.query.order &&
    !word.query.where.some(({ filter }) => filterOf(filter).on === 'volumes') &&
    word.query.subject === 'volumes',

  'a topic that the list is not about': ({ meaning: { topic, conditions }, query, hasDevice }) =>
    topic &&
    !conditions &&
    (['jobs', 'audit'].includes(query.subject) ||
      (topic === 'bitlocker' && query.subject === 'volumes' && !hasDevice && !isNarrowedByBitLocker(query))),

  'a summary that the list is not, as in "disk health"': ({ meaning, text, command }) =>
    meaning.command !== undefined &&
    ['volumes', 'alerts', 'jobs', 'audit'].includes(command) &&
    meaning.command !== 'forecast' &&
    !/^(summary|overview|dashboard|stats|statistics|doing|how (are|is) .*|percent(age)?)$/.test(text),

  'a share of anything but compliance': ({ meaning, text, after, command, query }) =>
    meaning.command &&
    SHARE.test(text) &&
    (command === 'compliance'
      ? query.where.some(({ filter }) => !POPULATION.includes(filter))
      : command !== 'device' && !/^(free|used|full)/.test(after)),

  'health that is not that of BitLocker, as in "healthy disks"': (word) =>
    isList(word) &&
    /^(healthy|unhealthy|ok|okay|fine)$/.test(word.text) &&
    says(word, ({ topic }) => topic === 'space'),

  'the state of a job, said of something else, as in "failed devices"': (word) =>
    word.meaning.subject === 'jobs' &&
    filtersOf(word.meaning).includes('jobState') &&
    !/\b(jobs?|fix(es)?|remediations?|tasks?|rotations?|clean-?ups?)\b/.test(textOf(word.pieces)) &&
    says(word, ({ plural, subject }) => plural || subject === 'alerts'),

  'a second kind of list, as in "alerts and jobs"': ({ meaning: { subject, conditions }, query }) =>
    (subject === 'alerts' || subject === 'jobs') &&
    !conditions &&
    subject !== query.subject &&
    !query.where.some(({ filter }) => filterOf(filter).on === subject),

  'a number that is not how many to list, as in "devices with 2 drives"': ({ meaning, text, before }) =>
    meaning.top &&
    meaning.plural &&
    !/^(top|first)/.test(text) &&
    !/(^|\b(show|list|me|us|the|get|find|which|what|any|only|just|\w+est|worst))$/.test(before),

  'speed or age that is not that of a forecast or a record': (word) =>
    (word.meaning.order === 'soonest' && isList(word) && !says(word, ({ event }) => event === 'full')) ||
    (/fastest|quickest/.test(word.text) && word.query.top) ||
    (word.meaning.order === 'oldest' && word.command === 'devices' && !says(word, ({ event }) => event === 'enrolled')),

  'a grouping that only devices have, as in "jobs by state"': ({ meaning: { groupBy }, text, query }) =>
    query.subject !== 'devices' && (groupBy === 'verdict' || groupBy === 'finding' || text.endsWith(' type')),
};

function isNarrowedByBitLocker({ where }: Query): boolean {
  return where.some(({ filter }) => ['encrypted', 'finding', 'verdict', 'cipher', 'protector'].includes(filter));
}

export function doubtful(whole: Whole): Piece[] {
  return whole.pieces.filter((piece, index, pieces) => {
    if (!piece.meaning) return true;
    const following = pieces.slice(index + 1);
    const word: Word = {
      ...whole,
      meaning: piece.meaning,
      text: textOf([piece]),
      before: textOf(pieces.slice(0, index)),
      after: textOf(following),
      later: following.flatMap(({ meaning }) => (isFiller(meaning) ? [] : (meaning ?? {}))),
    };
    return Object.values(rules).some((applies) => applies(word));
  });
}
