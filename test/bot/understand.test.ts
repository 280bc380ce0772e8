import { expect, test } from 'vitest';
import { parseSubscription } from '../../bot/chat/commands/subscription.js';
import { wordsOf } from '../../bot/chat/grammar/scan.js';
import { corrected, OWN_WORDS } from '../../bot/chat/grammar/typos.js';
import { toSentence } from '../../bot/chat/sentence.js';
import { parsePeriod } from '../../services/queries/periods.js';

test.each([
  ['**FIN-LT-042**', 'fin-lt-042'],
  ['`FIN-LT-042`', 'fin-lt-042'],
  ['_FIN-LT-042_', 'fin-lt-042'],
  ['FIN\\-LT\\-042', 'fin-lt-042'],
  ['“FIN‑LT‑042”', 'fin-lt-042'],
  ['<p><b>FIN</b>-LT-042&nbsp;</p>', 'fin-lt-042'],
  ['\u200bFIN-LT-042\u00a0\n', 'fin-lt-042'],
  ['ＳＱＬ０１', 'sql01'],
  ['[owner@example.com](mailto:owner@example.com)', 'owner@example.com'],
  ['<a href="mailto:owner@example.com">owner@example.com</a>', 'owner@example.com'],
  ['\\\\SQL01\\c$', 'sql01'],
  ['SQL_01', 'sql_01'],
  ['Hey, can you show me sql01.corp.example.com. Thanks!', 'show me sql01.corp.example.com'],
  ['who isn’t compliant?', 'who is not compliant'],
  ['&lt;10% free, &gt; 5GB on D:', 'under 10 % free , over 5 gb on d:'],
  ['FIN-*', 'fin-*'],
])('the words of %j', (typed, words) => expect(wordsOf(toSentence(typed)).join(' ')).toBe(words));

test.each([
  ['forcast', 'forecast'],
  ['complaince', 'compliance'],
  ['kye', 'key'],
  ['aes-256', 'aes 256'],
  ['drivers', undefined],
  ['slow', undefined],
  ['printers', undefined],
])('%s is read as %s', (typed, meant) => expect(corrected(typed, OWN_WORDS)?.join(' ')).toBe(meant));

test.each([
  ['', { severity: 'warning' }],
  [
    'organization contoso, fabrikam location new york',
    { organizations: ['contoso', 'fabrikam'], locations: ['new york'], severity: 'warning' },
  ],
  [
    'to critical space and bitlocker alerts in berlin',
    { locations: ['berlin'], topics: ['space', 'bitlocker'], severity: 'critical' },
  ],
  [
    'org=contoso kind:digest severity critical',
    { organizations: ['contoso'], topics: ['digest'], severity: 'critical' },
  ],
])('subscribe %j', (text, expected) => expect(parseSubscription(text)).toEqual(expected));

test.each(['berlin', 'location', 'kind spaec'])('subscribe %j is refused, not widened to everything', (text) => {
  expect(() => parseSubscription(text)).toThrow(/Say it like/);
});

// A Monday. The clocks went back the day before, so that day has 25 hours.
const moment = { now: Date.parse('2026-10-26T09:00:00Z'), timeZone: 'Europe/Berlin' };

test.each([
  ['yesterday', 'past', '2026-10-24T22:00Z', '2026-10-25T23:00Z'],
  ['last week', 'past', '2026-10-18T22:00Z', '2026-10-25T23:00Z'],
  ['in the last week', 'past', '2026-10-19T09:00Z', undefined],
  ['last 30 days', 'past', '2026-09-26T09:00Z', undefined],
  ['last quarter', 'past', '2026-06-30T22:00Z', '2026-09-30T22:00Z'],
  ['in December', 'past', '2025-11-30T23:00Z', '2025-12-31T23:00Z'],
  ['in December', 'future', '2026-11-30T23:00Z', '2026-12-31T23:00Z'],
  ['since Friday', 'past', '2026-10-22T22:00Z', undefined],
  ['before 3rd of May 2025', 'past', undefined, '2025-05-02T22:00Z'],
  ['more than 2 days ago', 'past', undefined, '2026-10-24T09:00Z'],
  ['for 4h', 'future', '2026-10-26T09:00Z', '2026-10-26T13:00Z'],
  ['since 2026-01-01 until 2026-01-31', 'past', '2025-12-31T23:00Z', '2026-01-31T23:00Z'],
] as const)('the period "%s", in the %s', (text, direction, since, until) =>
  expect(parsePeriod(text, moment, direction)).toEqual({
    since: since && Date.parse(since),
    until: until && Date.parse(until),
  }),
);

test.each(['since 2026-02-30', '31 april', 'last', '999999999 years', 'soonish'])('"%s" is no period', (text) =>
  expect(parsePeriod(text, moment, 'past')).toBeUndefined(),
);
