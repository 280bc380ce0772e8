import { expect, test } from 'vitest';
import { parseSize } from '../../services/files/amounts.js';
import { parseTime } from '../../services/files/times.js';

const parseByteCount = (text) => parseSize(text, 'B');

test.each([
  ...['1234567', '1,234,567', '1.234.567', '1 234 567', '1\u00a0234\u202f567', '1’234’567', '12,34,567'],
  ...['1234567,00', '1.234.567,0', '1,234,567.00', '1.234567E+06', '+1234567', '１２３４５６７'],
])('%s is 1234567 bytes', (text) => {
  expect(parseByteCount(text)).toEqual({ value: 1_234_567 });
});

test.each([
  ['1,234', 'decimal mark or a thousands separator'],
  ['4,975E+10', 'rounded by a spreadsheet'],
  ['46.5', 'Add --unit'],
  ['46 apples', 'not a number'],
  ['1,2,3', 'not a number'],
  ['-5', 'negative'],
  ['', 'empty'],
  ['9'.repeat(20), 'too large'],
])('%j is refused as bytes', (text, cause) => {
  expect(parseByteCount(text)).toEqual({ problem: expect.stringContaining(cause) });
});

test.each([
  ...[
    '30.11.2026 14:05',
    '11/30/2026 2:05:00 PM',
    '11/30/26 2:05\u202fpm',
    '30/11/2026, 14:05:00',
    '2026/11/30 14:05',
    '30-Nov-26 14:05',
  ],
  ...[
    'Monday, November 30, 2026 2:05:00 PM',
    'Montag, 30. November 2026 14:05:00',
    '30 nov. 2026 14:05',
    '2026年11月30日 14:05',
  ],
  ...[
    '2026-11-30 14:05:00.000',
    '2026-11-30_14-05',
    '20261130140500',
    '20261130130500.0Z',
    '20261130080500.000000-300',
    '46356.586805556',
  ],
  ...[
    'Mon, 30 Nov 2026 13:05:00 GMT',
    '2026-11-30 08:05:00 EST',
    '2026-11-30 13:05:00 +0000 UTC',
    '134405175000000000',
    '639316407000000000',
  ],
])('%s is five past two in Berlin', (text) => {
  expect(parseTime(text, { zone: 'Europe/Berlin' })).toEqual({ value: Date.parse('2026-11-30T13:05Z') });
});

test.each([
  ['2026-03-29 01:30', '2026-03-29T00:30Z'],
  ['2026-03-29 03:30', '2026-03-29T01:30Z'],
  ['2026-07-01 12:00 AM', '2026-06-30T22:00Z'],
])('%s follows daylight saving time', (text, time) => {
  expect(parseTime(text, { zone: 'Europe/Berlin' })).toEqual({ value: Date.parse(time) });
});

test.each([
  ...['1796000000,5', '1796000000.50000', '1.796.000.000,5', '1796000000500', '/Date(1796000000500)/'],
  ...[
    '\\/Date(1796000000500+0100)\\/',
    '2026-11-30T00:53:20.5Z',
    '2026-11-30 01:53:20,5 +0100',
    '2026-11-29T19:53:20.5-05',
  ],
])('%s is a time', (text) => {
  expect(parseTime(text)).toEqual({ value: 1_796_000_000_500 });
});

test.each([
  ['01/02/2026 10:00', 'local date'],
  ['31.11.2026', 'not a date'],
  ['2026-11-30 10:00', 'no time zone'],
  ['2026-02-30', 'not a date'],
  ['2026-13-01', 'not a date'],
  ['46356.04', 'not a Unix time'],
  ['1.8E+09', 'rounded by a spreadsheet'],
  ['yesterday', 'not a time'],
])('%s is refused as a time', (text, cause) => {
  expect(parseTime(text)).toEqual({ problem: expect.stringContaining(cause) });
});

test.each([
  '135795-244200-365563-488884-597531-011011-720885-000110',
  '135795-244200',
  '1.35795E+47',
  '135795'.repeat(8),
])('no part of %s is echoed', (text) => {
  for (const parsed of [parseByteCount(text), parseTime(text)]) {
    expect(parsed).toEqual({ problem: expect.not.stringContaining('35795') });
  }
});
