// The phrases that filter by disk space, by time, by the state of an alert or a job, and in the audit log.
import { negated, where } from '../../../services/queries/query.js';
import type { Meaning } from './meaning.js';
import { KEY, only, type Row } from './row.js';

const LESS = ['under|below|beneath', 'less|fewer|lower than'];
const MORE = ['over|above', 'more|greater|higher than'];
const AT_MOST = ['at most', 'up to', 'no more than'];
const AT_LEAST = ['at least', 'no less than'];
const each = (comparisons: string[], rest: string, lead = ''): string =>
  comparisons.map((words) => `${lead}${words} ${rest}`).join(', ');
const FREE = '<amount> of? disk? space? free|left|available|remaining|spare|empty?';
const USED = '<percent> of? disk? space? full|filled|used|usage|utilization|utilisation|capacity';
const USAGE = 'disk|drive|space|storage? usage|used|utilization|utilisation|full|filled disk? space? is|of? ';
const SIZE = 'total? disk|drive? size|capacity is|of? ';
const rest = (percent: string): string => `${Number((100 - Number.parseFloat(percent)).toFixed(3))}%`;
const LOW = only(where('space', 'low'));

type Bound = 'freeBelow' | 'freeAbove' | 'freeAtMost' | 'freeAtLeast';
const free = (phrases: string, bound: Bound): Row => [phrases, (amount) => only(where(bound, amount))];
const used = (phrases: string, bound: Bound): Row => [phrases, (percent) => only(where(bound, rest(percent)))];
const plenty = (comparisons: string[]): string =>
  [
    each(comparisons, '<amount> of? disk? space? free|left|available|remaining|spare|empty'),
    each(comparisons, '<amount> of? disk? space|storage'),
    each(comparisons, '<amount>', 'free disk? space? is|of? '),
  ].join(', ');
const filled = (comparisons: string[], rest: string): string =>
  `${each(comparisons, rest)}, ${each(comparisons, '<percent>', USAGE)}`;

// A bare "under 10%" is about what is free, and a bare "over 90%" about what is used.
const space: Row[] = [
  free(each(LESS, FREE), 'freeBelow'),
  free(`${each(AT_MOST, FREE)}, <amount> free|left? or less free|left?`, 'freeAtMost'),
  free(plenty(MORE), 'freeAbove'),
  free(`${plenty(AT_LEAST)}, <amount> or more free|left, <amount> free|left or more`, 'freeAtLeast'),
  used(filled(MORE, `${USED}?`), 'freeBelow'),
  used(
    `${filled(AT_LEAST, `${USED}?`)}, ${USED} or? more?, <percent> or more|above|higher|over full|used?`,
    'freeAtMost',
  ),
  used(filled(LESS, USED), 'freeAbove'),
  used(filled(AT_MOST, USED), 'freeAtLeast'),
  [
    `larger|bigger than <size>, ${each(MORE, '<size> in? total|size|capacity?')}, ${each(MORE, '<size>', SIZE)}`,
    (size) => only(where('sizeAbove', size)),
  ],
  [
    `smaller than <size>, ${each(LESS, '<size> in? total|size|capacity')}, ${each(LESS, '<size>', SIZE)}`,
    (size) => only(where('sizeBelow', size)),
  ],
  [
    'between <number> %? and <percent> free|left, between <number> and <size> free|left',
    (least, most) => {
      const unit = most.replace(/^[\d.]+/, '');
      const from = unit === '%' ? Math.min(100, Number(least)) : least;
      return { conditions: [where('freeAtLeast', from + unit), where('freeAtMost', most)] };
    },
  ],
  [
    'running|getting|critically|very|dangerously? low|short|tight on|of? free? disk|drive? space|storage|disk(s)|capacity|room, running|getting low, space|storage|disk(s) is|are? low',
    LOW,
  ],
  [
    'almost|nearly|near|getting|too|pretty|very full, maxed out, high disk usage, nearing|approaching capacity|full, close to full, near|at capacity, little free? disk? space, not enough free? disk? space, almost|nearly? out of disk? space|storage|disk',
    LOW,
  ],
  ['completely|totally full, 100 % full', only(where('space', 'full'))],
  ['system|os|boot drive(s)|volume(s)|disk(s)', only(where('drive', 'c'))],
  [
    '<drive> drive(s)?, drive(s)|volume <letter>, <letter> drive(s)',
    (letter) => only(where('drive', letter.charAt(0))),
  ],
];

const STALE = where('cause', 'silent');

const times: Row[] = [
  [
    'last? seen|online|contact|contacted|reported|reporting|connected|synced, last? checked|check(s)|checking in, heard from, last report|checkin|check-in|sync|heartbeat, phoned|called home, reported|reporting in|back, been active',
    { ...only(negated(STALE), STALE), event: 'seen' },
  ],
  [
    'silent|offline|quiet|stale|inactive|unseen|dormant|unreachable|awol|mia, not report|sync|connect in?, no report(s)|contact|heartbeat|check-in|checkin, gone missing, dropped off, gone|went quiet|silent|offline|dark, stopped reporting, stopped checking in',
    { ...only(STALE), event: 'seen', absence: true },
  ],
  ['never reported|seen, never checked in', only(negated(where('seen', 'since 2000')))],
  ['enrolled|added|joined|registered|onboarded', { event: 'enrolled' }],
  ['new|newly devices|machines|computers|pcs|enrolled', { event: 'enrolled', plural: true, order: 'newest' }],
  ['new alerts', { event: 'opened', subject: 'alerts', order: 'newest' }],
  ['retired|decommissioned', { ...only(where('deviceState', 'retired')), event: 'retired' }],
  ['including|include retired ones?', only(where('deviceState', 'all'))],
];

const states: Row[] = [
  [
    'critical|crit|urgent|severe|serious|red, high severity|priority, severity critical, critical severity',
    only(where('severity', 'critical')),
  ],
  ['warning level|severity?, severity warning', only(where('severity', 'warning'))],
  ['only|just the? warnings, warnings only', { ...only(where('severity', 'warning')), subject: 'alerts' }],
  ['bitlocker|encryption error(s)|failure(s)', { ...only(where('kind', 'bitlocker')), subject: 'alerts' }],
  [
    'open|active and|or resolved|closed, resolved|closed and|or open|active, including resolved|closed',
    only(where('alertState', 'all')),
  ],
  ['unacknowledged|unacked|unhandled', only(where('alertState', 'unacknowledged'))],
  ['acknowledged|acked', only(where('alertState', 'acknowledged'), where('alertState', 'unacknowledged'))],
  ['snoozed|muted|silenced', only(where('alertState', 'snoozed'))],
  [
    'unassigned|untaken|unclaimed|unowned, nobody has? taken|took|claimed|owns, no one has? taken|took|claimed|owns, not been? taken|claimed|assigned',
    only(where('alertState', 'unassigned')),
  ],
  [
    'resolved|closed|cleared',
    { ...only(where('alertState', 'resolved'), where('alertState', 'open')), event: 'resolved' },
  ],
  ['opened|raised|fired|triggered|created, came|come in', { event: 'opened' }],
  ['queued|waiting', { ...only(where('jobState', 'queued')), subject: 'jobs' }],
  [
    'in progress, under way, being fixed, underway|ongoing|pending|unfinished',
    { ...only(where('jobState', 'unfinished')), subject: 'jobs' },
  ],
  [
    'running|active|open|current jobs|fixes|remediations|tasks, jobs|fixes|remediations|tasks that? are|is? still|currently? running|active, what|anything is? running',
    { ...only(where('jobState', 'unfinished')), subject: 'jobs' },
  ],
  ['failed|fail|failure(s)', { ...only(where('jobState', 'failed')), subject: 'jobs', event: 'finished' }],
  [
    'finished|completed|done|successful|succeeded',
    { ...only(where('jobState', 'done')), subject: 'jobs', event: 'finished' },
  ],
  ['cancelled|canceled', { ...only(where('jobState', 'cancelled')), subject: 'jobs' }],
  ['expired jobs|fixes', { ...only(where('jobState', 'expired')), subject: 'jobs' }],
  [
    `key? rotation(s), rotated ${KEY}, who rotated the|a|its? ${KEY}`,
    { ...only(where('goal', 'rotate')), subject: 'jobs' },
  ],
  ['cleanup(s)|clean-up(s)', { ...only(where('goal', 'clean-up')), subject: 'jobs' }],
];

const deed = (action: string): Meaning => ({ ...only(where('action', action)), subject: 'audit' });
const WHO = 'who|anyone|anybody|someone has|have|last|ever? been?';

const audit: Row[] = [
  [
    `revealed|reveals|revealing, who pulled|viewed|accessed|retrieved, last|latest key? reveal, did anyone|anybody|someone reveal|see|view|access, key(s) reveal|access|lookups, ${WHO} saw|seen|viewed|read|accessed|retrieved|pulled|got|requested|fetched|opened|used|viewing|accessing|checked|grabbed|obtained|took the|a|any|its? ${KEY}, ${WHO} asked for the|a|any|its? ${KEY}, ${KEY} access|reveal history|log(s), ${KEY} views|requests|retrievals|disclosures, ${WHO} looked|looking at|up the|a|any|its? ${KEY}, ${KEY} were|was|been? viewed|accessed|seen|retrieved|requested|shown|disclosed, ${KEY} were|was|been? looked at|up, ${KEY} were|was|been? handed|given out, viewed|accessed ${KEY}`,
    deed('key.reveal'),
  ],
  ['did i reveal|view|access|see|open', { ...deed('key.reveal'), mine: true }],
  [`${WHO} acknowledged|acked`, deed('alert.acknowledge')],
  [`${WHO} snoozed|muted`, deed('alert.snooze')],
  [`${WHO} retired`, deed('device.retire')],
  [`${WHO} revoked`, deed('device.revoke')],
  [`${WHO} assigned`, deed('device.assign')],
  [`${WHO} unsnoozed`, deed('alert.unsnooze')],
  [`${WHO} exempted`, deed('device.exempt')],
  [`${WHO} fixed|started|remediated`, deed('job.start')],
  ['policy|settings change(s), who changed the? policy|settings', deed('policy.change')],
  ['action <word>', deed],
  ['refused|denied|refusals attempts|requests|access?', { ...only(where('outcome', 'refused')), subject: 'audit' }],
];

export const filterWords: Row[] = [...space, ...times, ...states, ...audit];
