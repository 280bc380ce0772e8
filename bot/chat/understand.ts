// What a sentence asks for. Rules, in order, and no language model: the same words always do the same thing.
import type { DeviceFilter } from '../../services/queries/types.js';
import { asKeyId } from '../../services/vault/find.js';
import { termsOf } from './sentence.js';

export type CommandName =
  | 'help'
  | 'whoami'
  | 'status'
  | 'subscribe'
  | 'unsubscribe'
  | 'rollout'
  | 'assign'
  | 'retire'
  | 'revoke'
  | 'sync'
  | 'autopilot'
  | 'audit'
  | 'key'
  | 'my devices'
  | 'device'
  | 'devices'
  | 'forecast'
  | 'alerts'
  | 'compliance';

export interface Request extends DeviceFilter {
  command: CommandName;
  /** What follows the command's own word, for the commands that parse it themselves. */
  rest: string;
  /** Words that might name a device, a key, a person or a place. */
  terms: string[];
  days?: number;
  mine?: boolean;
}

/** These must open the sentence. Their first group is the `rest`. */
const ORDERS: [CommandName, RegExp][] = [
  [
    'help',
    /^(?:|help(?: me)?|hi|hey|hello|commands|usage|start|what can (?:you do|i (?:ask|say))|how do(?:es)? (?:this|you|it) work)$/,
  ],
  [
    'whoami',
    /^(?:who ?am ?i|(?:what are |show )?my (?:roles?|rights|permissions|access)|what(?:'s| is) my role|what (?:can|may) i do)$/,
  ],
  ['status', /^(?:(?:bot |delivery |show )?(?:status|health)|rollout(?: status)?)$/],
  ['unsubscribe', /^(?:unsubscribe(?: this channel)?|stop (?:posting|sending) (?:alerts )?here)$/],
  ['subscribe', /^(?:subscribe(?: this channel)?|(?:send|post) alerts here)(?: (.*))?$/],
  ['rollout', /^(?:rollout (?=\w+$)|(?=\w+ (?:the )?rollout$))(resume|halt|pause|stop)\b/],
  ['sync', /^(?:intune )?sync(?: intune)?(?: (now|status))?$/],
  ['autopilot', /^autopilot(?: (.*))?$/],
  ['assign', /^assign(?: (.*))?$/],
  ['retire', /^retire(?: (.*))?$/],
  ['revoke', /^revoke(?: (?:the token (?:of|for) )?(.*))?$/],
  ['audit', /^(?:show (?:me )?)?(?:the )?audit(?: log| trail)?(?: (.*))?$/],
];

const WHO_REVEALED = /^who (?:has )?(?:revealed|saw|seen|viewed|read|looked at)\b(.*)$/;
const KEY = /\b(?:keys?|recovery (?:password|screen|code)|unlock|locked out|bitlocker password)\b/;
const WITHOUT_KEY = /\b(?:no|without|missing)(?: an?)? (?:recovery|keys?)\b/;
const MINE = /\bmy\b|\bmine\b|\bam i\b|\bi(?:'m| am) locked|\bdo i\b/;
const PLURAL = /\b(?:devices|laptops|servers|machines|computers|pcs|workstations|desktops|volumes|drives|disks)\b/;
const ABOUT_FLEET =
  /^(?:which|who|list|any|how many|compliance|forecasts?|alerts?|summary|digest)\b|\b(?:anything|anyone|fleet|we|our|all)\b/;

const SPACE = /\b(?:forecasts?|fills?|filling|full|space|storage|capacity|(?:run|running) (?:out|low))\b/;
const ALERTS = /\b(?:alerts?|warnings|problems|issues|incidents|wrong)\b/;
const COMPLIANCE = /\b(?:compliance|compliant|summary|digest|overview|bitlocker|encrypt(?:ed|ion)|fleet|doing)\b/;

const STATES: [RegExp, DeviceFilter][] = [
  [
    /\b(?:unencrypted|(?:not|n't) encrypted|without (?:bitlocker|encryption))\b|n't encrypted/,
    { cause: 'unencrypted' },
  ],
  [/\bsuspended\b/, { cause: 'suspended' }],
  [WITHOUT_KEY, { cause: 'no-recovery-password' }],
  [
    /\bnon[- ]?compliant|(?:\bnot|n't) (?:compliant|protected)|\bout of compliance|\bfailing|\bunprotected/,
    { verdict: 'non-compliant' },
  ],
  [/\b(?:silent|offline|quiet)\b|(?:\bnot|n't|\bstopped) report/, { cause: 'silent' }],
  [/\bexempt/, { verdict: 'exempt' }],
  [/\bunsupported\b/, { verdict: 'unsupported' }],
  [/\bunknown\b/, { verdict: 'unknown' }],
];

const SPANS: Record<string, number> = { today: 1, tomorrow: 2, day: 1, week: 7, month: 30 };
const SPAN =
  /\b(?:(?:in|within) )?(?:(?:the )?next |this |a )?(?:(\d{1,3}) )?(today|tomorrow|day|week|month)s?(?![\w-])/;

function roleOf(sentence: string): DeviceFilter['role'] {
  if (/\bservers?\b/.test(sentence)) return 'server';
  return /\b(?:laptop|workstation|desktop|notebook)s?\b/.test(sentence) ? 'workstation' : undefined;
}

function aboutFleet(sentence: string): Request | undefined {
  const [span, amount, unit] = SPAN.exec(sentence) ?? [];
  const timeless = span ? sentence.replace(span, '').trim() : sentence;
  const named = /\b(?:in|at) (?:the )?(.+?)(?: (?:are|is|will|have|has|that|office|site)\b.*)?$/.exec(timeless)?.[1];
  const place = named && termsOf(named).length > 0 ? named : undefined;
  const base = { rest: '', terms: place ? [] : termsOf(timeless), place, role: roleOf(sentence) };
  const state = STATES.find(([pattern]) => pattern.test(sentence))?.[1];
  if (state) return { ...base, command: 'devices', ...state };
  if (ALERTS.test(sentence)) return { ...base, command: 'alerts' };
  if (SPACE.test(sentence))
    return { ...base, command: 'forecast', days: unit ? Number(amount ?? 1) * (SPANS[unit] ?? 1) : undefined };
  if (/^(?:which|who|list)\b.*\b(?:compliant|encrypted)\b/.test(sentence))
    return { ...base, command: 'devices', verdict: 'compliant' };
  if (COMPLIANCE.test(sentence)) return { ...base, command: 'compliance' };
  return PLURAL.test(sentence) ? { ...base, command: 'devices' } : undefined;
}

export function understand(sentence: string): Request {
  for (const [command, pattern] of ORDERS) {
    const match = pattern.exec(sentence);
    if (match) return { command, rest: match[1] ?? '', terms: [] };
  }
  const revealed = WHO_REVEALED.exec(sentence);
  if (revealed)
    return {
      command: 'audit',
      rest: [
        'action key.reveal',
        ...termsOf(revealed[1] ?? '')
          .slice(0, 1)
          .map((term) => `device ${term}`),
      ].join(' '),
      terms: [],
    };

  // A name may be an everyday word, or a serial number with spaces, so all that follows "device" or "key" counts too.
  const [, word, rest] = /^(device|key|serial) (.+)$/.exec(sentence) ?? [];
  const terms =
    rest && asKeyId(rest) ? [rest.replaceAll(' ', '')] : [...new Set([...termsOf(sentence), ...(rest ? [rest] : [])])];
  // Only whole words count as keywords: KEY-SERVER and MY-PC are devices.
  const wording = sentence.replace(/\S*[\d@_.-]\S*/g, (name) => (/^(?:\d+|non-compliant)\W?$/.test(name) ? name : ''));
  const mine = MINE.test(wording) && !terms.some((term) => /[\d@]/.test(term));
  if (word === 'device' || word === 'serial') return { command: 'device', rest: sentence, terms };
  if ((KEY.test(wording) && !WITHOUT_KEY.test(wording)) || asKeyId(sentence))
    return { command: 'key', rest: sentence, terms, mine };
  if (mine) return { command: 'my devices', rest: '', terms: [] };
  const fleet = aboutFleet(wording) && aboutFleet(sentence);
  if (fleet && (fleet.terms.length === 0 || ABOUT_FLEET.test(wording) || PLURAL.test(wording))) return fleet;
  return { command: 'device', rest: sentence, terms: terms.length > 0 ? terms : [sentence] };
}
