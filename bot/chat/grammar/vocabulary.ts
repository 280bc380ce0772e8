// Every phrase that a question may hold. phrases.ts explains the notation, and filter-words.ts has the filters.
import type { GroupName, OrderName } from '../../../services/queries/orders.js';
import { negated, where } from '../../../services/queries/query.js';
import { filterWords, only, type Row, WITHOUT_KEY } from './filter-words.js';
import type { Meaning } from './meaning.js';
import { compile, type Phrase } from './phrases.js';

const subjects: Row[] = [
  ['device|machine|computer|pc|host|endpoint|system|box', {}],
  ['devices|machines|computers|pcs|hosts|endpoints|systems|boxes|clients|ones|inventory|everything', { plural: true }],
  ['volume|drive|disk, hard drive|disk', { topic: 'space' }],
  ['volumes|drives|disks, hard drives|disks', { topic: 'space', subject: 'volumes', plural: true }],
  [
    'free|available? disk|drive? space|storage|capacity|room left|remaining|available|free?, disk usage, free',
    { topic: 'space', opposite: where('space', 'low') },
  ],
  ['bitlocker|encryption|protection', { topic: 'bitlocker', opposite: where('encrypted', 'no') }],
  [
    'alert(s)|alarm(s)|incident(s)|problem(s)|issue(s)|trouble|warnings, what|anything is? wrong|broken, what is? going on, need(s)|needing attention',
    { subject: 'alerts' },
  ],
  ['job(s)|fixes|remediations|tasks', { subject: 'jobs' }],
  ['audit log(s)|trail|entries|history? person?, activity, who did what', { subject: 'audit' }],
];

const FILL = 'fill(s)|filling|filled up?, be|get|become full, run(s)|running out of? disk? space|storage|disk|room?';
const KEY_NAMES = 'key(s)|password(s)|code(s)|pw|pwd|passcode';

const commands: Row[] = [
  [
    `bitlocker? recovery? key(s) id?, bitlocker|recovery|unlock ${KEY_NAMES}|id, key id? starts|starting|begins|beginning with, 48 digit(s) recovery? ${KEY_NAMES}|number?, keyid`,
    { command: 'key', opposite: WITHOUT_KEY },
  ],
  [
    'unlock|reveal|recover, locked out?, bitlocker? recovery screen|mode|prompt?, bitlocker blue? screen|prompt',
    { command: 'key', needs: 'key' },
  ],
  ['policy|policies|settings|configuration|thresholds|rules', { command: 'policy' }],
  [
    'compliance rate|score?, summary|overview|digest|dashboard|stats|statistics|posture, health|doing, how compliant|encrypted|protected|healthy, are|is we|everything|everyone all? compliant|ok|okay|good|fine|encrypted|protected, how are|is we|things|everything doing|looking?',
    { command: 'compliance' },
  ],
  ['percentage|percent|share|proportion', { command: 'compliance' }],
  [
    `forecast(s)|prediction(s)|outlook|growing|growth, ${FILL}`,
    { command: 'forecast', event: 'full', opposite: negated(where('space', 'filling')) },
  ],
  ['full', { ...only(where('space', 'low')), event: 'full' }],
];

const superlative = (words: string, order: OrderName): Row[] => [
  [words, { order }],
  [words.replace(/(^|, )/g, '$1<number> '), (top) => ({ order, top: Number(top) })],
];
const by = (words: string, groupBy: GroupName): Row => [
  `grouped|split|broken? down? by|per|each ${words}`,
  { groupBy },
];
const sorted = (words: string, order: OrderName): Row => [`sorted|sort|ordered|order|ranked by ${words}`, { order }];

const arrangements: Row[] = [
  ['top|first <number>', (top) => ({ top: Number(top) })],
  ['last|latest <number>', (top) => ({ top: Number(top), order: 'newest' })],
  ['worst <number>', (top) => ({ top: Number(top), order: 'worst' })],
  ...superlative('fullest first?, most full|used', 'fullest'),
  ...superlative('emptiest first?, least full|used', 'emptiest'),
  ...superlative('least|lowest on? free? disk? space|storage|free|room', 'least-free'),
  ...superlative('most free? disk? space|storage|free|room', 'most-free'),
  ...superlative('largest|biggest first?', 'largest'),
  ...superlative('smallest first?', 'smallest'),
  ...superlative('worst offenders|first?', 'worst'),
  ...superlative('newest|latest|recent|recently first?, most recent|recently', 'newest'),
  ...superlative('oldest first?', 'oldest'),
  ...superlative('soonest|fastest', 'soonest'),
  ['first|next', { order: 'soonest' }],
  ['<number> devices|machines|computers|pcs|drives|disks|volumes', (top) => ({ top: Number(top), plural: true })],
  ['<number> servers', (top) => ({ ...only(where('role', 'server')), top: Number(top), plural: true })],
  [
    '<number> laptops|workstations',
    (top) => ({ ...only(where('role', 'workstation')), top: Number(top), plural: true }),
  ],
  sorted('name|hostname', 'name'),
  sorted('free? space|free', 'least-free'),
  sorted('size', 'largest'),
  sorted('severity', 'worst'),
  sorted('last seen|report', 'last-seen'),
  sorted('date|time|age', 'newest'),
  ['by free space', { order: 'least-free' }],
  by('organization(s)|organisation(s)|org(s)|customer(s)|client(s)|company|tenant(s)', 'organization'),
  by('location(s)|site(s)|office(s)|city', 'location'),
  by('model(s)', 'model'),
  by('make|manufacturer(s)|vendor(s)|brand(s)', 'make'),
  by('os|windows version?', 'os'),
  by('operating system(s)', 'os'),
  by('agent version(s)', 'agentVersion'),
  by('finding(s)|cause(s)|reason(s)', 'finding'),
  by('role|type', 'role'),
  by('verdict|status|state', 'verdict'),
  ['models', { groupBy: 'model' }],
  ['agent versions', { groupBy: 'agentVersion' }],
  ['top|common findings|causes, most common findings|causes', { groupBy: 'finding' }],
];

const links: Row[] = [
  ['not|non|no|never|nobody, no one', { link: 'not' }],
  [
    'except|excluding|exclude|without|outside|besides|minus|missing|lack(s)|lacking|neither, other than, apart from, but not',
    { link: 'except' },
  ],
  ['but', { link: 'but' }],
  ['and|,|&|plus', { link: 'and' }],
  ['or|nor', { link: 'or' }],
];

const references: Row[] = [
  ['my|mine, am i, i am locked out?, by|to me, did i, much disk? space do i', { mine: true }],
  ['it|its, this|that|same one|device|machine|computer|pc|laptop|server', { it: true }],
  ['what|how about, same for, them|those|these', { followUp: true }],
];

/** What a device's card shows, and what a caller tells the helpdesk. */
const context: Row[] = [
  [
    `model|make|manufacturer|hardware|os|version|build|cipher|protector(s)|method|findings|size|big|owns|owned|long|wrong|usage|left|used|age|up|safe|secure|good|alright|under|specs|happening, operating system,
    who is? logged|signed in|on|into?, agent version`,
    { needs: 'device' },
  ],
  [
    `stuck|caller|calling|called|asking|asks|asked|prompting|prompted|prompts|wants|screen|blue|boot|boots|booting|booted|says|saying|shows|showing|reads|displays|
    password|code|number|she|he|her|his|they|someone|somebody|customer|employee|colleague|morning|urgent|urgently|starts|starting|begins|ticket|phone|help|lost|forgot|line|call|him|trying|tries|log|login|logon|sign|access|enter|type|after|since|reboot|restart|rebooted|restarted|update|bios|firmware|startup|desk|remote|home|travelling|traveling|boss|manager|ceo|client|guy|staff|person|sees|seeing|getting|gave|given|read|out|off|digit|digits|first|characters|requesting|requires|required|error|message|keeps,
    can|will|does not boot|start|login, can not get|log in|into?, after a|an|the? bios|firmware|windows? update|upgrade|reboot|restart`.replace(
      /\|\s+/g,
      '|',
    ),
    { needs: 'key' },
  ],
];

const FILLER = `a pull support supports about across active actually affected again all already also am an any anybody anyone anything anywhere applied
  applies apply are as asap at be been being belong belonging belongs both breakdown bring by came can check cheers
  come comes could count current currently details did display do does each either entire estate every everybody
  everyone exactly exist expected explain fetch find fleet for found from get gets give going gonna got grab had has
  have having hello here hey hi hostname how i id if in info information into is just kindly know let likely list
  located look looking looks lookup made many me much must name named need needed needs now of on one only open our
  outstanding overall owned owner please pls present presently provide quick quickly really report run running runs
  s/n search see send serial should show sn so some soon state status still tell thank thanks that the their there
  this thx to total unresolved us use user users uses using via want was we were what whats when where whether which
  who whole whom whose why will windows with wondering would yet you your`;

const filler: Row[] = [
  ['office|site|location|branch|organization|organisation|org|company|tenant', { needs: 'place' }],
  [FILLER.split(/\s+/).join('|'), {}],
  [
    'good morning|afternoon|evening, at the moment, number of, serial number|no, service|asset tag, break down, pull|bring|look|show|set up, right now, send over, to identify your key, assigned to, used by, how long until|before|till',
    {},
  ],
];

export interface Entry {
  phrases: Phrase[];
  meaning(...values: string[]): Meaning;
}

/** Where two rows take the same words, the earlier one wins. */
export const vocabulary: Entry[] = [
  ...subjects,
  ...commands,
  ...arrangements,
  ...links,
  ...references,
  ...filterWords,
  ...filler,
  ...context,
].map(([phrases, meaning]) => ({
  phrases: compile(phrases),
  meaning: typeof meaning === 'function' ? meaning : () => meaning,
}));
