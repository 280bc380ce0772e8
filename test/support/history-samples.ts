// The gallery's data about the past.

import { DAY, HOUR } from '../../services/model/time.js';
import { breakdownOf, noCounts } from '../../services/model/verdict-counts.js';
import { guidOf } from './reports.js';

export function historySamples(device, now: number, t: (ordinary: string) => string, some): any {
  const span = (n: number) => ({
    ...device,
    deviceId: device.id,
    at: now - (10 + 20 * n) * DAY,
    until: n === 0 ? null : now - (20 * n - 10) * DAY,
    reportedAt: now - (10 + 20 * n) * DAY,
    ...(n % 2 ? { protection: 'suspended' } : { protection: 'protected', verdict: 'compliant', cause: null }),
    retired: false,
    exemption: n === 1 ? { reason: t('Firmware update'), until: now } : null,
    volumes: some(
      (index) => ({
        name: t(index ? 'D:' : 'C:'),
        status: 'FullyEncrypted',
        protection: n % 2 ? 'Off' : 'On',
        method: 'XtsAes128',
        protectors: [
          { id: guidOf('tpm'), type: 'Tpm' },
          { id: guidOf(`key ${n}`), type: 'RecoveryPassword' },
        ],
      }),
      4,
    ).slice(0, t('') === '' ? 1 : 4),
  });
  const counts = (failing: number) => ({ ...noCounts(), compliant: 200 - failing, 'non-compliant': failing });
  const places = some((n) => ({
    organization: `customer ${n + 1}`,
    location: 'berlin',
    counts: counts(4 + 35 * (n % 3)),
  }));
  const points = some((n) => ({ at: now - 10 * n * DAY, counts: counts(9 + 6 * n) }), 31).reverse();
  return {
    span,
    query: { subject: 'devices', where: [] },
    day: { since: now - 5 * DAY - 10 * HOUR, at: now - 4 * DAY - 10 * HOUR - 1 },
    last: { at: now - 5 * DAY, exact: true },
    timeline: { device, spans: some(span).reverse(), historyStart: now - 90 * DAY },
    breakdown: breakdownOf(places, 5),
    trend: {
      points,
      historyStart: now - 20 * DAY,
      summary: { at: now, counts: counts(9), places, causes: [{ cause: 'suspended', devices: 9 }] },
    },
    statement: {
      deviceId: device.id,
      hostname: device.hostname,
      outcome: 'good',
      conclusion: 'At its last report, 40 minutes before the loss, its state was: encrypted and protected.',
      parts: ['Last report', 'Drives and protectors', 'Recovery keys'].map((label) => ({
        label,
        lines: some(() => t('One of the particulars.')),
      })),
    },
  };
}
