// Sentences about the past. Each is an ordinary sentence, plus a time or a few words that send it to history.

import { namesOnlyPlaces } from '../../services/reports/page/pages.js';
import { fitsHistory } from '../../services/reports/past.js';
import { parseWhen, type When } from '../../services/reports/when.js';
import type { Turn } from '../turn.js';
import type { Request } from './commands/command.js';
import { wordsOf } from './grammar/scan.js';
import type { Understanding } from './understand.js';

export type PastRequest = Request & { when?: When };

type Understand = (turn: Turn, sentence: string) => Promise<Understanding>;

interface Form {
  command: string;
  /** The sentence must have this, once its time is taken out. Its groups are what is left to read. */
  pattern: RegExp;
  needsTime?: boolean;
  /** Whether what is left leaves nothing unanswered. Absent means that it must name one device. */
  fits?(rest: Understanding): boolean;
  /** Read in front of what is left, so that a bare place is a question. */
  prefix?: string;
}

const STATES = ['verdict', 'encrypted', 'finding', 'cause', 'cipher', 'protector'];
const NAMES = ['device', 'name', 'place', 'organization', 'location', 'role', 'user', 'serial', 'assetTag'];
const LONGEST_TIME = 10;

const filtersAmong = ({ query }: Understanding, names: string[]): boolean =>
  query.where.every(({ filter }) => names.includes(filter));
const isOfOne = ({ command, target, it, mine, query }: Understanding): boolean =>
  query.subject === 'devices' &&
  ['device', 'devices', 'compliance', 'my devices'].includes(command) &&
  Boolean(target || it || mine);
const namesDevice = (rest: Understanding): boolean => isOfOne(rest) && filtersAmong(rest, NAMES);
const isOfFleet = (rest: Understanding): boolean =>
  !isOfOne(rest) && rest.command === 'compliance' && fitsHistory(rest.query);

const SHOW =
  '(?:(?:show|give|get|send|make|create|generate|export|download|i need|what is|what)(?: me)? )?(?:(?:the|an?|our) )?';
const TOPIC = '(?:compliance|encryption|bitlocker|protection)';
const form = (source: string): RegExp => new RegExp(`^(?:${source})$`);

/** The first that fits is taken. */
const FORMS: Form[] = [
  {
    command: 'lost',
    pattern: form(
      `(?:(?:we|i|someone|mark|report)(?: have| has)? )?(?:lost|stolen|stole) (.+)|(?:mark|report|flag) (.+?) (?:as )?(?:lost|stolen|missing)`,
    ),
  },
  {
    command: 'lost',
    pattern: form(
      `(?!was |is )(.+?) (?:(?:is|was|got|has been) )?(?:lost|stolen|went missing)|${SHOW}(?:(?:loss|insurance) )?statement (.+)`,
    ),
  },
  {
    command: 'found',
    pattern: form(
      '(?:(?:we|i|someone|mark)(?: have| has)? )?found (.+)|(?:mark )?(?!was |is )(.+?) (?:(?:is|was|has been|as) found(?: again)?|turned up(?: again)?|is no longer lost)',
    ),
  },
  {
    command: 'history',
    pattern: form(
      `${SHOW}(.*?) ?(?:${TOPIC} )?(?:history|timeline|trend(?<=${TOPIC} trend))(?: of| for)?( .+)?|what (?:has )?changed (?:on|for|with) (.+)`,
    ),
  },
  {
    command: 'history',
    pattern: form(
      '(?:since when|how long|when) (?:has|had|is|was|did) (.+?) (?:been |get |last |first )?(?:un)?(?:encrypted|protected|compliant|suspended)',
    ),
  },
  {
    command: 'history',
    pattern: form(
      '(?:has|had|is|was) (.+?) (?:ever|always) (?:been )?(?:not |non[- ]?|un)?(?:encrypted|decrypted|protected|compliant|suspended)',
    ),
  },
  {
    command: 'trend',
    pattern: form(
      `${SHOW}(.*?) ?(?:${TOPIC} (?:trends?|history|over time)|(?:trends?|history) (?:of|in) ${TOPIC})( .+)?|${SHOW}trends?( (?:for|in) .+)?`,
    ),
    prefix: 'compliance',
    fits: isOfFleet,
  },
  {
    command: 'trend',
    pattern: form(
      `(?:how (?:has|did|is)|has|is) (?:our )?${TOPIC}( .+?)? (?:changed?|developed|trending|improv(?:ed?|ing)|getting (?:better|worse))( .+)?|${TOPIC}( .+) over time`,
    ),
    prefix: 'compliance',
    fits: isOfFleet,
  },
  {
    command: 'report',
    pattern: form(
      `${SHOW}(?:(?:${TOPIC}|audit|customer|html|pdf|full) )?report( .+)?|(?:send|make|create|generate|export)(?: me)? (?:the |an? )?(.+?) report`,
    ),
    prefix: 'compliance',
    fits: (rest) => isOfFleet(rest) && namesOnlyPlaces(rest.query),
  },
  {
    command: 'was',
    // The answer about one device covers the whole period, unlike a list.
    pattern: form(`(.*\\b(?:was|were|did|had|been|state|status|${TOPIC}|encrypted|compliant)\\b.*?)(?: throughout)?`),
    needsTime: true,
    fits: (rest) =>
      isOfOne(rest) &&
      filtersAmong(rest, [...NAMES, ...STATES]) &&
      !/\b(online|seen|report\w*|alerts?)\b/.test(rest.words.join(' ')),
  },
  {
    command: 'trend',
    pattern: form('(.*(?:complian|encrypt|bitlocker|summary).*?)(?: (?:by|per) (?:organi[sz]ation|customer))?'),
    needsTime: true,
    fits: isOfFleet,
  },
  {
    command: 'was',
    pattern: form('(.*\\b(?:was|were)\\b.*)'),
    needsTime: true,
    fits: (rest) => rest.command === 'devices' && fitsHistory(rest.query) && !filtersAmong(rest, NAMES),
  },
];

/** Takes the longest run of words that is a time out of the sentence. */
function withoutTime(words: string[], turn: Turn): { left: string; time: string[]; when?: When } {
  for (let length = Math.min(LONGEST_TIME, words.length); length > 0; length--) {
    for (let at = 0; at + length <= words.length; at++) {
      const time = words.slice(at, at + length);
      const isName = /^(may|2\d{3})$/.test(time.join(' '));
      const when = isName
        ? undefined
        : parseWhen(
            time
              .join(' ')
              .replace(/ ,/g, '')
              .replace(/^(on|for|of) /, ''),
            turn.moment,
          );
      if (when) return { left: words.toSpliced(at, length).join(' '), time, when };
    }
  }
  return { left: words.join(' '), time: [] };
}

const CUE =
  /lost|stole|missing|found|turned up|statement|history|timeline|trend|changed|report|\b(was|were|did|had)\b|stat[eu]|complian|encrypt|bitlocker|protect|summary|suspended/;

/** Undefined for a sentence that is not about the past, or that history could answer only in part. */
export async function understandPast(
  turn: Turn,
  sentence: string,
  understand: Understand,
): Promise<(Understanding & { when?: When }) | undefined> {
  if (!CUE.test(sentence)) return undefined;
  const { left, time, when } = withoutTime(wordsOf(sentence), turn);
  // "Is it encrypted today?" asks about the present.
  const isPresent = time.at(-1) === 'today' && !/\b(was|were|been)\b/.test(left);
  let misspelt: Understanding | undefined;
  for (const { command, pattern, needsTime, fits, prefix = '' } of FORMS) {
    const match = pattern.exec(left);
    if (!match || (needsTime && (!when || isPresent))) continue;
    const text = `${prefix} ${match.slice(1).join(' ')}`.trim();
    // A bare "history" is about the last device, and "compliance history" about the fleet.
    if (!text && new RegExp(TOPIC).test(left)) continue;
    const rest = await understand(turn, text || 'it');
    if (rest.opening.length > 0 && rest.command !== 'my devices') continue;
    const opening = fits ? [] : [command, ...time];
    const request = { ...rest, mine: rest.mine || rest.command === 'my devices', command, when, opening };
    if (rest.unused.length === 0 && (fits ?? namesDevice)(request.mine ? { ...request, command: rest.command } : rest))
      return request;
    const couldBeName = rest.unused.length === 1 && /^\p{L}\S*[\d-]/u.test(rest.unused[0]?.words.join(' ') ?? '');
    if (couldBeName && ['devices', 'device'].includes(rest.command))
      misspelt ??= { ...request, opening: fits ? time : opening };
  }
  return misspelt;
}
