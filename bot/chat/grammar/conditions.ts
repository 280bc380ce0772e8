// Joins the pieces that filter into conditions, by their negations and by "and" and "or".
import type { Subject } from '../../../services/queries/filter-kinds.js';
import type { Now } from '../../../services/queries/periods.js';
import { type Condition, negated, where } from '../../../services/queries/query.js';
import { isFiller, type Meaning, type Piece, textOf } from './meaning.js';
import { withPeriods } from './times.js';

export interface Joined {
  conditions: Condition[];
  /** The pieces that found no use. */
  unused: Piece[];
  /** Each "and" that joins two questions, like "servers and Dell laptops". One list cannot answer both. */
  loose: Piece[];
}

/** A row can have several of these at once, so "and" means both. For any other filter, "A and B" means either. */
const SETS = [
  'finding',
  'protector',
  'freeBelow',
  'freeAbove',
  'freeAtMost',
  'freeAtLeast',
  'failing',
  'passing',
  'checkUnknown',
];
/** A drive is in only one of these states, so here too "and" means either. */
const STATES = ['unencrypted', 'suspended', 'suspended-for-update', 'encrypting', 'decrypting'];
/** A row has one value of each, so two conditions on one of them would find nothing. */
const SINGLE = ['role', 'make', 'build', 'verdict', 'encrypted', 'secureBoot', 'severity', 'kind', 'jobState', 'drive'];

/** What may stand between a negation and its filter. In "no owner in Berlin", the "no" is not Berlin's. */
const BEFORE_PLACE = /^(in|at|from|for|of|to|the|located|based|belong\w*|are|is|that|currently)$/;
const BEFORE_OTHERS =
  /^(an?|any|the|be|been|being|is|are|that|yet|currently|still|even|on|in|at|for|of|by|to|with|ha(ve|s|ving)|got|us(e|es|ing)|run(s|ning)?|made|open|active|going|expected|likely|about|will|(used|owned) by|assigned to|named|set to|configured|disk|drive)$/;
/** These say that something is absent, so they cannot negate a role or a place: "missing laptops" are not servers. */
const OF_ABSENCE = /^(missing|lack\w*|never|nobody|no one)$/;
/** In "except Dell laptops" both words are left out together, which no condition can say. */
const OF_EXCEPTION =
  /^(except|exclud\w+|besides|minus|other than|apart from|but( not)?|except for|aside from|leav\w+ out|ignor\w+)$/;

/** The latest condition, and where it came from. */
interface Last {
  index: number;
  filter: string;
  piece: Piece;
  negation: Piece | undefined;
}

const between = (pieces: Piece[], from: Piece, to: Piece): Piece[] =>
  pieces.filter(({ at }) => at > from.at && at < to.at);

function reaches(negation: Piece, piece: Piece, pieces: Piece[]): boolean {
  const { conditions: [own, ...more] = [], opposite } = piece.meaning ?? {};
  const [word, isPlace] = [textOf([negation]), own?.filter === 'place'];
  if (OF_ABSENCE.test(word) && !opposite && !['protector', 'source', 'tpmVersion'].includes(own?.filter ?? ''))
    return false;
  if ((word === 'outside' && !isPlace) || (more.length > 0 && !opposite)) return false;
  const isNoun = ({ meaning }: Piece): boolean => Boolean(meaning?.plural || meaning?.those || meaning?.subject);
  return between(pieces, negation, piece).every(
    (one) =>
      (isPlace ? BEFORE_PLACE : BEFORE_OTHERS).test(textOf([one])) ||
      one.meaning?.period ||
      (OF_EXCEPTION.test(word) && isNoun(one)),
  );
}

/** So that "unencrypted or suspended" is a choice within one filter. */
const asFinding = (condition: Condition): Condition =>
  condition.filter === 'encrypted' && condition.values.join() === 'no' ? where('finding', 'unencrypted') : condition;

function merged(first: Condition, second: Condition, isOr: boolean): Condition | undefined {
  if (first.not || second.not) return undefined;
  const isEither = isOr || [first, second].every((one) => STATES.includes(String(asFinding(one).values[0])));
  const [a, b] = isEither && first.filter !== second.filter ? [asFinding(first), asFinding(second)] : [first, second];
  if (a.filter !== b.filter || (!isEither && SETS.includes(a.filter))) return undefined;
  return { ...a, values: [...new Set([...a.values, ...b.values])] } as Condition;
}

function contradicts(a: Condition, b: Condition): boolean {
  if (a.filter !== b.filter) return false;
  if (a.not || b.not) return a.not !== b.not && a.values.join() === b.values.join();
  return SINGLE.includes(a.filter) && !a.values.some((value) => (b.values as unknown[]).includes(value));
}

/** Whether the negation of the last condition goes on: "not in Berlin or Paris" and "except servers and Dells". */
function carriesOver({ negation, filter }: Last, link: Piece, piece: Piece): boolean {
  const own = piece.meaning?.conditions?.[0];
  if (!negation || !own) return false;
  const isNext = link.at + 1 === piece.at && link.words[0] !== ',';
  return link.meaning?.link === 'or' || own.filter === filter || (negation.meaning?.link === 'except' && isNext);
}

function looseLinks(pieces: Piece[], used: Piece[]): Piece[] {
  const isHead = ({ plural, subject, command, topic }: Meaning = {}): boolean =>
    Boolean(plural || subject || command || topic);
  return pieces.filter((piece, index) => {
    if (!/^(and|or|&|plus)$/.test(textOf([piece])) || used.includes(piece)) return false;
    const [before, after] = [pieces.slice(0, index), pieces.slice(index + 1)];
    const isNoun = ({ meaning }: Piece): boolean => Boolean(meaning?.plural && !meaning.subject && !meaning.named);
    const next = after.find(({ meaning }) => !isFiller(meaning))?.meaning;
    if (next?.link) return false;
    return (before.some(isNoun) && after.some(isNoun)) || (isHead(before.at(-1)?.meaning) && isHead(next));
  });
}

export function joinConditions(given: Piece[], subject: Subject, at: Now): Joined {
  const [conditions, unused, usedLinks]: [Condition[], Piece[], Piece[]] = [[], [], []];
  const pieces = withPeriods(given, subject, at, unused);
  const placeKinds = new Set<string>();
  let [negation, link]: (Piece | undefined)[] = [];
  let last: Last | undefined;
  for (const [index, piece] of pieces.entries()) {
    const { link: kind, conditions: [own, ...more] = [], opposite, placeKind } = piece.meaning ?? {};
    const isAllBut = kind === 'but' && /\b(all|every|everything|anything)\b/.test(textOf(pieces.slice(0, index)));
    if (kind === 'not' || kind === 'except' || isAllBut) {
      if (negation && negation.meaning?.link !== 'but') unused.push(negation);
      negation = piece;
    } else if (kind === 'and' || kind === 'or') link = piece;
    const isCarried = !negation && last && link && carriesOver(last, link, piece);
    if (negation && (own ?? opposite) && !reaches(negation, piece, pieces)) {
      unused.push(negation);
      negation = undefined;
    }
    const not = isCarried ? last?.negation : negation;
    const condition = not ? (opposite ?? (own && negated(own))) : own;
    if (!condition) continue;

    const isOr = link?.meaning?.link === 'or';
    // "Contoso, Berlin" is one place.
    const isAddress = link?.words[0] === ',' && placeKind !== last?.piece.meaning?.placeKind;
    const before = last && conditions[last.index];
    const both = link && before && !not && !isAddress && merged(before, condition, isOr);
    if (link && (both || isCarried)) usedLinks.push(link);
    if (both && last) conditions[last.index] = both;
    else {
      // People say "without a TPM or Secure Boot" for the lack of either as often as for the lack of both.
      if (link && isOr && (!isCarried || (opposite && !/neither|nor/.test(textOf(pieces))))) unused.push(link);
      const isExcepted = OF_EXCEPTION.test(textOf(last?.negation ? [last.negation] : []));
      const isAttached = !not && last && isExcepted && between(pieces, last.piece, piece).length === 0;
      const isSecondPlace = !not && placeKind && placeKinds.has(placeKind);
      if (isAttached || isSecondPlace || conditions.some((one) => contradicts(one, condition))) unused.push(piece);
      else {
        last = { index: conditions.length, filter: (own ?? condition).filter, piece, negation: not };
        conditions.push(condition, ...(not ? [] : more));
      }
    }
    if (placeKind && !not) placeKinds.add(placeKind);
    [negation, link] = [undefined, undefined];
  }
  if (negation) unused.push(negation);
  const distinct = [...new Map(conditions.map((one) => [JSON.stringify(one), one])).values()];
  return { conditions: distinct, unused, loose: looseLinks(pieces, usedLinks) };
}
