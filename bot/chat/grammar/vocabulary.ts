// Every phrase that a question may hold. phrases.ts explains the notation, and the filters and the filler have files of their own.
import type { GroupName, OrderName } from '../../../services/queries/orders.js';
import { negated, where } from '../../../services/queries/query.js';
import { deviceWords, WITHOUT_KEY } from './device-words.js';
import { context, filler } from './filler.js';
import { filterWords } from './filter-words.js';
import type { Meaning } from './meaning.js';
import { compile, type Phrase } from './phrases.js';
import { only, type Row } from './row.js';

const subjects: Row[] = [
  ['device|machine|computer|pc|host|endpoint|system|box', {}],
  [
    'devices|machines|computers|pcs|hosts|endpoints|systems|boxes|clients|assets|ones|inventory|everything, full|complete inventory',
    { plural: true },
  ],
  ['volume|drive|disk|partition, hard drive|disk', { topic: 'space' }],
  ['volumes|drives|disks|partitions, hard drives|disks', { topic: 'space', subject: 'volumes', plural: true }],
  [
    'free|available? disk|drive? space|storage|capacity|room left|remaining|available|free?, disk|drive|space|storage usage|utilization|utilisation, used disk? space, free|headroom|diskspace, how full',
    { topic: 'space', opposite: where('space', 'low') },
  ],
  [
    'bitlocker|encryption|protection|bit-locker, bit locker, full? disk|drive encryption, bitlocker encryption|protection',
    { topic: 'bitlocker', opposite: where('encrypted', 'no') },
  ],
  [
    'alert(s)|alarm(s)|incident(s)|problem(s)|issue(s)|trouble|warnings|alerting, what|anything is? wrong|broken, what is? going on, need(s)|needing my|our? attention, on fire',
    { subject: 'alerts' },
  ],
  ['job(s)|fixes|remediation(s)|tasks, fix|remediation job(s), job queue|history|status, the fix', { subject: 'jobs' }],
  ['audit log(s)|trail|entries|history? person?, activity, who did what', { subject: 'audit' }],
];

const FILL =
  'fill(s)|filling|filled up?, be|get|become full, run(s) out of? disk? space|storage|disk|room?, be out of disk? space, at risk of filling up?, fill date(s)';
const KEY_NAMES = 'key(s)|password(s)|code(s)|pw|pwd|passcode|passphrase';

const commands: Row[] = [
  [
    `bitlocker? recovery? key(s) id?, bitlocker|recovery|unlock ${KEY_NAMES}|id, key id? starts|starting|begins|beginning with, 48 digit(s) recovery? ${KEY_NAMES}|number?, keyid, 48-digit recovery? ${KEY_NAMES}|number?, numerical password id?, key|password identifier, bitlocker? recovery password id, bl key`,
    { command: 'key', opposite: WITHOUT_KEY },
  ],
  [
    'unlock|reveal|recover|lockout, locked out of?, locked, bitlocker? recovery screen|mode|prompt?, bitlocker blue? screen|prompt',
    { command: 'key', needs: 'key' },
  ],
  [
    'biggest|largest|top|big|large folder(s)|file(s)|directory|directories, biggest|largest folders|files and folders|files, folder sizes, space hogs',
    { command: 'biggest folders' },
  ],
  [
    'eating|using|taking|consuming|hogging up? all? the? disk? space|storage|disk, eating up?, where did|has the? disk? space go|gone',
    { command: 'why filling' },
  ],
  ['policy|policies|settings|configuration|threshold(s)|rules', { command: 'policy' }],
  [
    'compliance rate|score|level|numbers|figures?, how do we look, where do we stand, fleet|overall status, summary|overview|digest|dashboard|stats|statistics|posture, health|doing|sitrep|coverage, how compliant|encrypted|protected|healthy, are|is we|everything|everyone all? compliant|ok|okay|good|fine|encrypted|protected, how are|is we|things|everything doing|looking?',
    { command: 'compliance' },
  ],
  ['percentage|percent|proportion, share of, what % of', { command: 'compliance' }],
  [
    `forecast(s)|prediction(s)|projection(s)|outlook|growing|growth|trend(s), predicted|projected|forecast|forecasted to fill up?, ${FILL}`,
    { command: 'forecast', event: 'full', opposite: negated(where('space', 'filling')) },
  ],
  [
    'running out of? disk|drive|free? space|storage|disk|room?, about to run out of? disk|drive|free? space|storage|disk|room?',
    { ...only(where('space', 'short')), event: 'full' },
  ],
  ['full', { ...only(where('space', 'low')), event: 'full' }],
];

const superlative = (words: string, order: OrderName): Row[] => [
  [words, { order }],
  [words.replace(/(^|, )/g, '$1<number> '), (top) => ({ order, top: Number(top) })],
];
const by = (words: string, groupBy: GroupName): Row => [
  `grouped|group|split|broken? down? by|per|each|across ${words}`,
  { groupBy },
];
/** "Which site has the most alerts" counts by site, the largest first. */
const which = (singular: string, plural: string, groupBy: GroupName): Row[] => [
  [`which|what ${singular}|${plural} has|have the? most, which|what ${plural}, ${singular} breakdown`, { groupBy }],
  [
    `which|what ${singular}|${plural} is|are the? least|most compliant, which|what ${singular}|${plural} has|have the? worst|best|lowest|highest compliance, worst|best ${singular}|${plural}, least|most compliant ${singular}|${plural}`,
    { groupBy, command: 'compliance' },
  ],
];
const sorted = (words: string, order: OrderName): Row => [`sorted|sort|ordered|order|ranked by ${words}`, { order }];

const arrangements: Row[] = [
  ['top|first <number>', (top) => ({ top: Number(top) })],
  ['last', { top: 1, order: 'newest' }],
  ['last|latest <number>', (top) => ({ top: Number(top), order: 'newest' })],
  ['worst <number>', (top) => ({ top: Number(top), order: 'worst' })],
  ...superlative('fullest first?, most full|used, highest disk? usage, closest to full', 'fullest'),
  ...superlative('emptiest first?, least full|used', 'emptiest'),
  ...superlative('least|lowest|tightest on? free|available? disk? space|storage|free|room', 'least-free'),
  ...superlative('most free? disk? space|storage|free|room', 'most-free'),
  ...superlative('largest|biggest first?', 'largest'),
  ...superlative('smallest first?', 'smallest'),
  ...superlative('worst offenders|first?', 'worst'),
  ...superlative('newest|latest|recent|recently first?, most recent|recently', 'newest'),
  ...superlative('oldest first?', 'oldest'),
  ...superlative('soonest|fastest|quickest', 'soonest'),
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
  ['by severity, most urgent|severe|critical|serious', { order: 'worst' }],
  ['biggest problems|issues', { order: 'worst', subject: 'alerts' }],
  sorted('last seen|report', 'last-seen'),
  sorted('date|time|age', 'newest'),
  ['by disk? usage', { order: 'fullest' }],
  ['by free space', { order: 'least-free' }],
  by('organization(s)|organisation(s)|org(s)|customer(s)|client(s)|company|companies|tenant(s)', 'organization'),
  by('location(s)|site(s)|office(s)|city', 'location'),
  by('model(s)', 'model'),
  by('make|manufacturer(s)|vendor(s)|brand(s)', 'make'),
  by('os|windows version?', 'os'),
  by('operating system(s)', 'os'),
  by('agent version(s)', 'agentVersion'),
  by('finding(s)|cause(s)|reason(s)', 'finding'),
  by('role|type', 'role'),
  by('verdict|status|state', 'verdict'),
  ...which(
    'organization|organisation|org|customer|tenant',
    'organizations|organisations|orgs|customers|tenants',
    'organization',
  ),
  ...which('location|site|office', 'locations|sites|offices', 'location'),
  ...which('model', 'models', 'model'),
  ['os|windows versions, os breakdown, operating systems', { groupBy: 'os' }],
  ['makes|manufacturers|vendors', { groupBy: 'make' }],
  ['models', { groupBy: 'model' }],
  ['agent versions', { groupBy: 'agentVersion' }],
  ['top|common findings|causes|reasons, most common findings|causes|reasons|problems|issues', { groupBy: 'finding' }],
];

const links: Row[] = [
  ['not|non|no|never|nobody, no one', { link: 'not' }],
  [
    'except|excluding|exclude|without|outside|besides|minus|missing|lack(s)|lacking|neither, other than, apart|aside from, except for, but not, leaving|leave out, ignoring|ignore',
    { link: 'except' },
  ],
  ['but', { link: 'but' }],
  ['and|,|&|plus', { link: 'and' }],
  ['or|nor', { link: 'or' }],
];

const references: Row[] = [
  [
    'my|mine, am i, by|to me, assigned|belonging|belong(s) to me, used|owned|taken by me, did i, much disk? space do i',
    { mine: true },
  ],
  ['i am|got|was locked out of?', { mine: true, command: 'key' }],
  ['it|its, this|that|same one|device|machine|computer|pc|laptop|server', { it: true }],
  ['what|how about, same for, i meant|mean', { followUp: true }],
  ['them|those|these', { followUp: true, those: true }],
];

/** Made of our words, but about something else. */
const lookalikes: Row[] = [
  ['storage|report|search server(s), disk|drive failure(s), failed|failing hard? disk(s)|drive(s)', undefined],
  ['latest|newest|oldest|recent|current|last agent(s)|windows|os|version|build|tpm|model(s)|bios|update(s)', undefined],
];

export interface Entry {
  phrases: Phrase[];
  meaning(...values: string[]): Meaning | undefined;
}

/** Where two rows take the same words, the earlier one wins. */
export const vocabulary: Entry[] = [
  ...lookalikes,
  ...subjects,
  ...commands,
  ...arrangements,
  ...links,
  ...references,
  ...deviceWords,
  ...filterWords,
  ...filler,
  ...context,
].map(([phrases, meaning]) => ({
  phrases: compile(phrases),
  meaning: typeof meaning === 'function' ? meaning : () => meaning,
}));
