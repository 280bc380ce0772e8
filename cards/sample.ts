// A made-up alert with one of everything that a client must be able to show.
import type { VolumeView } from '../services/fleet/types.js';
import { GB } from '../services/model/bytes.js';
import { DAY, HOUR } from '../services/model/time.js';
import { execute, openDialog, submit } from './actions.js';
import { BOLD, type Card, card, headline, SUBTLE, text } from './elements.js';
import { freeSpace, spaceChart, usageBar } from './volume.js';

const [FREE, PER_DAY] = [24 * GB, 6 * GB];
const fullAt = (FREE / PER_DAY) * DAY;
const outlook = {
  trend: 'filling',
  fullAt,
  earliest: fullAt,
  latest: fullAt,
  bytesPerDay: PER_DAY,
  since: -7 * DAY,
} as const;
const volume: VolumeView = {
  id: 'sample',
  mountPoint: 'C:',
  size: 256 * GB,
  free: FREE,
  status: { outlook, warning: { kind: 'forecast', severity: 'warning' } },
};
const samples = Array.from({ length: 29 }, (_, n) => (n - 28) * 6 * HOUR).map((at) => ({
  at,
  free: FREE - (at * PER_DAY) / DAY,
}));

export const sampleCard = (): Card =>
  card(
    'Test alert: nothing is wrong',
    [
      headline('accent', 'Test alert', 'SAMPLE-PC: C: is filling up', 'This device is made up, and nothing is wrong.'),
      text(['Full in about 4 days', { ...BOLD, size: 'Medium' }]),
      text(freeSpace(volume)),
      usageBar(volume),
      spaceChart(volume, samples),
      text([
        'You should see a bar and a chart above; an older client shows a line of small bars instead. Now try both buttons.',
        SUBTLE,
      ]),
    ],
    [execute('Try a button', 'sample.press', {}), openDialog('Try a dialog', 'sample.open', {})],
  );

export const sampleDialog = (): Card =>
  card(
    'Test dialog',
    [
      text(['Dialogs open in this client.', BOLD]),
      text('Fixes are confirmed, and recovery keys are shown, in a dialog like this one.'),
    ],
    [submit('Finish the test', 'sample.press', {})],
  );
