// The phrases that name a filter. phrases.ts explains the notation.
import { findingCatalogue } from '../../../services/bitlocker/findings.js';
import { type Condition, negated, where } from '../../../services/queries/query.js';
import type { Meaning } from './meaning.js';

export type Row = [phrases: string, meaning: Meaning | ((...values: string[]) => Meaning)];

export const only = (condition: Condition, opposite?: Condition): Meaning => ({ conditions: [condition], opposite });
const finding = (...codes: string[]): Meaning => only(where('finding', ...codes));
const plural = (meaning: Meaning): Meaning => ({ ...meaning, plural: true });

const IS = 'is|are|was|has|been? turned|switched?';
const OFF = 'off|disabled|inactive';
const KEY = 'bitlocker? recovery? key(s)|password(s)';
const SECURE_BOOT = (rest: string): string => `secure boot ${rest}, secureboot ${rest}`;
const CERTIFICATES = 'cert(s)|certificate(s)|ca';
const OUTDATED = 'old|older|outdated|expiring|expired|2011';

const roles: Row[] = [
  ['server', only(where('role', 'server'))],
  ['servers', plural(only(where('role', 'server')))],
  ['laptop|notebook|desktop|workstation', only(where('role', 'workstation'))],
  ['laptops|notebooks|desktops|workstations', plural(only(where('role', 'workstation')))],
];

const names: Row[] = [
  ['<pattern>, named|called|matching|like <pattern>', (pattern) => plural(only(where('name', pattern)))],
  [
    'name(s)? starting|starts|start|beginning|begins|begin with <word>, prefix|prefixed <word>',
    (start) => plural(only(where('name', `${start}*`))),
  ],
  ['name(s)? ending|ends|end with|in <word>', (end) => plural(only(where('name', `*${end}`)))],
  [
    'name(s)? containing|contains|contain|matching <word>, named|called like <word>, with <word> in the|their|its? name(s)',
    (part) => plural(only(where('name', part))),
  ],
];

const system: Row[] = [
  ['windows|win 10, win10|windows10', only(where('os', 'windows 10'))],
  ['windows|win 11, win11|windows11', only(where('os', 'windows 11'))],
  ['windows? server <year>, windows <year>', (year) => only(where('os', `server ${year}`))],
  ['windows server(s)', only(where('os', 'windows server'))],
  ['windows home, home edition', only(where('os', 'home'))],
  ['windows pro|professional, pro|professional edition', only(where('os', 'professional'))],
  ['enterprise edition?', only(where('os', 'enterprise'))],
  ['os? build <build>', (build) => only(where('build', build))],
  ['24h2', only(where('build', '26100'))],
  ['23h2', only(where('build', '22631'))],
  ['22h2', only(where('build', '22621', '19045'))],
  ['agent version? <version>', (version) => only(where('agentVersion', version.replace('v', '')))],
  ['agent(s) installed?', only(where('source', 'agent'))],
  ['intune only, only in|from intune, agentless', only(where('source', 'intune'))],
];

const AES_128 = where('cipher', 'XtsAes128', 'Aes128', 'Aes128Diffuser');
const AES_256 = where('cipher', 'XtsAes256', 'Aes256', 'Aes256Diffuser');
const NO_KEY = where('finding', 'no-recovery-password', 'password-not-escrowed');

const bitLocker: Row[] = [
  [
    'fully? compliant|healthy|ok|okay|fine, in compliance, pass|passing|passes compliance',
    only(where('verdict', 'compliant'), where('verdict', 'non-compliant')),
  ],
  [
    'noncompliant|uncompliant|incompliant|unprotected|unhealthy, failing devices|machines|computers|pcs, is|are|who failing, out of compliance, fail(s)|failing|failed|violating compliance|policy, compliance failure(s)|violation(s)',
    only(where('verdict', 'non-compliant'), where('verdict', 'compliant')),
  ],
  ['protected', only(where('verdict', 'compliant'), where('verdict', 'non-compliant'))],
  ['exempt|exempted|exemption(s)', only(where('verdict', 'exempt'))],
  ['unsupported', only(where('verdict', 'unsupported'))],
  ['unknown compliance|state|status?', only(where('verdict', 'unknown'))],
  [
    `fully? encrypted|bitlockered, bitlocker|encryption ${IS} enabled|active, bitlocker|encryption turned|switched on`,
    only(where('encrypted', 'yes'), where('encrypted', 'no')),
  ],
  [
    `unencrypted|decrypted, bitlocker|encryption ${IS} ${OFF}|missing, bitlocker|encryption is|was|has? not been? turned|switched? enabled|on|active, need(s)|needing encryption|encrypting|bitlocker`,
    only(where('encrypted', 'no'), where('encrypted', 'yes')),
  ],
  [`suspended|paused, protection ${IS} ${OFF}|suspended|paused`, finding('suspended', 'suspended-for-update')],
  ['encrypting, being encrypted, encryption in progress', finding('encrypting')],
  ['decrypting, being decrypted', finding('decrypting')],
  ['weak|wrong|weaker cipher(s)|encryption|algorithm', finding('wrong-cipher')],
  ['hardware encryption|encrypted', only(where('cipher', 'Hardware'))],
  ['aes? 128 bit? encryption|cipher?, aes128', only(AES_128)],
  ['aes? 256 bit? encryption|cipher?, aes256', only(AES_256)],
  ['xts aes? 128 bit?, xts aes128, xtsaes128', only(where('cipher', 'XtsAes128'))],
  ['xts aes? 256 bit?, xts aes256, xtsaes256', only(where('cipher', 'XtsAes256'))],
  ['xts aes?', only(where('cipher', 'XtsAes128', 'XtsAes256'))],
  ['aes? cbc', only(where('cipher', 'Aes128', 'Aes256'))],
  [
    'startup|boot|preboot? pin(s) protector(s)?, tpm and|with|plus|+? pin protector(s)?, tpmpin|tpm+pin',
    only(where('protector', 'TpmPin', 'TpmPinStartupKey')),
  ],
  ['tpm only? protector(s), tpm only', only(where('protector', 'Tpm'))],
  ['password protector(s)', only(where('protector', 'Password'))],
  [
    'startup|usb|external key(s) protector(s)?',
    only(where('protector', 'ExternalKey', 'TpmStartupKey', 'TpmPinStartupKey')),
  ],
  ['recovery password|key protector(s)', only(where('protector', 'RecoveryPassword'))],
  [
    `${KEY} is|are? missing, ${KEY} is|are? not escrowed|stored, ${KEY} is|are? not backed up, unescrowed ${KEY}, unescrowed`,
    only(NO_KEY),
  ],
  [
    `escrowed|stored ${KEY}, ${KEY} escrowed|stored, ${KEY} backed up, escrowed`,
    only(where('keysHeldIn', 'vault', 'entra', 'both'), NO_KEY),
  ],
  [`${KEY} only in entra id?`, only(where('keysHeldIn', 'entra'))],
  [`${KEY} in entra id?`, only(where('keysHeldIn', 'entra', 'both'))],
  [`${KEY} in the? vault`, only(where('keysHeldIn', 'vault', 'both'))],
];
export const WITHOUT_KEY: Condition = NO_KEY;

const firmware: Row[] = [
  ['tpm(s) chip(s)|module?', only(where('tpm', 'present'), where('tpm', 'missing'))],
  [`tpm ${IS} missing|absent, tpm-less|tpmless`, only(where('tpm', 'missing'))],
  [`tpm ${IS} not ready, unready tpm`, only(where('tpm', 'not-ready'))],
  [`tpm ${IS} ${OFF}, tpm problem(s)|issue(s)`, only(where('tpm', 'not-ready', 'missing'))],
  ['tpm is? ready', only(where('tpm', 'ready'))],
  ['tpm version? <version>', (version) => only(where('tpmVersion', version.replace('v', '')))],
  [SECURE_BOOT(`${IS} enabled|on?`), only(where('secureBoot', 'on'), where('secureBoot', 'off'))],
  [
    `${SECURE_BOOT(`${IS} ${OFF}`)}, ${SECURE_BOOT('is? not enabled|on')}, disabled secure boot`,
    only(where('secureBoot', 'off'), where('secureBoot', 'on')),
  ],
  [
    `${OUTDATED} secure? boot|secureboot? ${CERTIFICATES}, ${SECURE_BOOT(`${CERTIFICATES} is|are? ${OUTDATED}|expire(s)|expiry|problem(s)|issue(s)?`)}, ${SECURE_BOOT(`${CERTIFICATES} is|are|has|have? not been|yet? updated|current|renewed`)}, need(s)|needing the|a? new|2023|updated? secure? boot|secureboot ${CERTIFICATES} update(s)?`,
    finding('secure-boot-certificates-outdated'),
  ],
  [
    `new|updated|current|2023 secure? boot|secureboot ${CERTIFICATES}, ${SECURE_BOOT(`${CERTIFICATES} is|are? updated`)}`,
    only(
      negated(where('finding', 'secure-boot-certificates-outdated')),
      where('finding', 'secure-boot-certificates-outdated'),
    ),
  ],
  ['legacy bios|boot', finding('legacy-bios')],
  [`winre ${IS} ${OFF}`, finding('winre-disabled')],
  [
    'repeated|frequent recovery boots|prompts?, recovery loop(s), keep(s) asking for the|a? recovery? key',
    finding('repeated-recovery'),
  ],
  ['clock skew, wrong clock|time', finding('clock-skew')],
  ['baseline|policy drift', finding('baseline-drift')],
];

/** Every finding also answers to its code and to its title. */
const findings: Row[] = Object.entries(findingCatalogue).map(([code, { title }]) => [
  `finding ${code}, ${code.includes('-') ? `${code}, ` : ''}${title.toLowerCase().replace(/[,?()|]/g, '')}`,
  finding(code),
]);

const LESS = ['under|below', 'less|fewer|lower than', 'at most', 'up to'];
const MORE = ['over|above', 'more|greater|higher than', 'at least'];
const each = (comparisons: string[], rest: string, lead = ''): string =>
  comparisons.map((words) => `${lead}${words} ${rest}`).join(', ');
const FREE = '<amount> of? free|left|available|remaining|spare|empty?';
const USED = '<percent> full|used|usage|utilization|utilisation|capacity';
const USAGE = 'usage|used|utilization|utilisation|full|filled is|of? ';
const rest = (percent: string): string => `${Number((100 - Number.parseFloat(percent)).toFixed(3))}%`;
const LOW = only(where('space', 'low'));

const space: Row[] = [
  [`${each(LESS, FREE)}, <amount> free|left? or less free|left?`, (amount) => only(where('freeBelow', amount))],
  [
    `${each(MORE, '<amount> of? disk? space? free|left|available|remaining|spare|empty')}, ${each(MORE, '<amount>', 'free disk? space? is|of? ')}`,
    (amount) => only(where('freeAbove', amount)),
  ],
  [
    `${each(MORE, `${USED}?`)}, ${each(MORE, '<percent>', USAGE)}, ${USED} or? more?, <percent> or more full|used`,
    (used) => only(where('freeBelow', rest(used))),
  ],
  [`${each(LESS, USED)}, ${each(LESS, '<percent>', USAGE)}`, (used) => only(where('freeAbove', rest(used)))],
  [`larger|bigger than <size>, ${each(MORE, '<size>')}`, (size) => only(where('sizeAbove', size))],
  [
    'between <number> %? and <percent> free',
    (least, most) => ({
      conditions: [where('freeAbove', `${Math.min(100, Number(least))}%`), where('freeBelow', most)],
    }),
  ],
  ['smaller than <size>', (size) => only(where('sizeBelow', size))],
  [
    'running|getting? low|short|tight on|of? free? disk|drive? space|storage|disk(s)|capacity|room, running|getting low, space|storage|disk(s) is|are? low',
    LOW,
  ],
  [
    'almost|nearly|near|getting|too full, close to full, near|at capacity, little free? disk? space, not enough free? disk? space, almost|nearly? out of disk? space|storage|disk',
    LOW,
  ],
  ['completely|totally full, 100 % full', only(where('space', 'full'))],
  [
    '<drive> drive(s)?, drive(s)|volume <letter>, <letter> drive(s)',
    (letter) => only(where('drive', letter.charAt(0))),
  ],
];

const STALE = where('cause', 'silent');

const times: Row[] = [
  [
    'last? seen|online|contact|contacted|reported|reporting|connected|synced, last? checked|check(s)|checking in, heard from, last report|checkin',
    { ...only(negated(STALE), STALE), event: 'seen' },
  ],
  [
    'silent|offline|quiet|stale|inactive|unseen, gone|went quiet|silent|offline|dark, stopped reporting, stopped checking in',
    { ...only(STALE), event: 'seen', absence: true },
  ],
  ['never reported|seen, never checked in', only(negated(where('seen', 'since 2000')))],
  ['enrolled|added|joined|registered|onboarded', { event: 'enrolled' }],
  ['new devices|machines|computers|pcs', { event: 'enrolled', plural: true, order: 'newest' }],
  ['new alerts', { event: 'opened', subject: 'alerts', order: 'newest' }],
  ['retired|decommissioned', { ...only(where('deviceState', 'retired')), event: 'retired' }],
  ['including|include retired ones?', only(where('deviceState', 'all'))],
];

const states: Row[] = [
  ['critical|urgent|severe|red', only(where('severity', 'critical'))],
  ['warning level|severity?', only(where('severity', 'warning'))],
  ['unacknowledged|unacked|unhandled', only(where('alertState', 'unacknowledged'))],
  ['acknowledged|acked', only(where('alertState', 'acknowledged'), where('alertState', 'unacknowledged'))],
  ['snoozed|muted|silenced', only(where('alertState', 'snoozed'))],
  ['unassigned|untaken', only(where('alertState', 'unassigned'))],
  [
    'resolved|closed|cleared',
    { ...only(where('alertState', 'resolved'), where('alertState', 'open')), event: 'resolved' },
  ],
  ['opened|raised|fired|triggered', { event: 'opened' }],
  ['queued|waiting', { ...only(where('jobState', 'queued')), subject: 'jobs' }],
  [
    'in progress, under way, underway|ongoing|pending|unfinished',
    { ...only(where('jobState', 'unfinished')), subject: 'jobs' },
  ],
  [
    'running|active|open|current jobs|fixes|remediations|tasks, jobs|fixes|remediations|tasks that? are|is? still|currently? running|active, what|anything is? running',
    { ...only(where('jobState', 'unfinished')), subject: 'jobs' },
  ],
  ['failed|failure(s)', { ...only(where('jobState', 'failed')), subject: 'jobs', event: 'finished' }],
  [
    'finished|completed|done|successful|succeeded',
    { ...only(where('jobState', 'done')), subject: 'jobs', event: 'finished' },
  ],
  ['cancelled|canceled', { ...only(where('jobState', 'cancelled')), subject: 'jobs' }],
  ['expired jobs|fixes', { ...only(where('jobState', 'expired')), subject: 'jobs' }],
  ['key? rotation(s)', { ...only(where('goal', 'rotate')), subject: 'jobs' }],
  ['cleanup(s)', { ...only(where('goal', 'clean-up')), subject: 'jobs' }],
];

const deed = (action: string): Meaning => ({ ...only(where('action', action)), subject: 'audit' });
const WHO = 'who|anyone|anybody|someone has|have|last|ever?';

const audit: Row[] = [
  [
    `revealed|reveals|revealing, did anyone|anybody|someone reveal|see|view|access, key(s) reveal|access|lookups, ${WHO} saw|seen|viewed|read|accessed|retrieved|pulled|got|requested|fetched|opened|used the|a|any|its? ${KEY}, ${WHO} looked at|up the|a|any|its? ${KEY}, ${KEY} were|was|been? viewed|accessed|seen|retrieved`,
    deed('key.reveal'),
  ],
  [`${WHO} acknowledged|acked`, deed('alert.acknowledge')],
  [`${WHO} snoozed|muted`, deed('alert.snooze')],
  [`${WHO} retired`, deed('device.retire')],
  [`${WHO} revoked`, deed('device.revoke')],
  [`${WHO} assigned`, deed('device.assign')],
  [`${WHO} exempted`, deed('device.exempt')],
  [`${WHO} fixed|started|remediated`, deed('job.start')],
  ['policy|settings change(s), who changed the? policy|settings', deed('policy.change')],
  ['action <word>', deed],
  ['refused|denied|refusals attempts|requests|access?', { ...only(where('outcome', 'refused')), subject: 'audit' }],
];

export const filterWords: Row[] = [
  ...roles,
  ...names,
  ...system,
  ...bitLocker,
  ...firmware,
  ...space,
  ...times,
  ...states,
  ...audit,
  ...findings,
];
