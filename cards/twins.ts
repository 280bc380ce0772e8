// The dialog in which an admin decides about two devices that seem to be one machine.
import type { Twins } from '../services/admin/types.js';
import type { DeviceView } from '../services/fleet/types.js';
import { openDialog, submit } from './actions.js';
import { BOLD, type Card, card, clip, dotted, type Element, fact, type Moment, SMALL, text } from './elements.js';
import { formatPlace, listerOf, timeOf } from './words.js';

export const twinButton = (olderId: string): Element => openDialog('Merge or retire', 'twin.open', { id: olderId });

function deviceFact(label: string, device: DeviceView, moment: Moment): Element {
  const { hostname, serial, owner, reportedAt, source } = device;
  const seen = reportedAt
    ? `${source === 'intune' ? `Synced with ${listerOf(device)}` : 'Last report'} ${timeOf(reportedAt, moment)}`
    : 'Never reported';
  const details = dotted(
    serial && `Serial ${clip(serial.toUpperCase(), 40)}`,
    formatPlace(device),
    owner && clip(owner, 80),
    seen,
  );
  return fact(label, [`${clip(hostname, 64)} `, BOLD], [details, SMALL]);
}

export function twinDialog({ older, newer }: Twins, pass: string, moment: Moment): Card {
  const choose = (title: string, choice: string): Element =>
    submit(title, 'twin.settle', { id: older.id, choice, pass });
  return card(
    'Merge or retire',
    [
      text(['Are these the same machine?', { ...BOLD, size: 'Medium' }]),
      deviceFact('Older', older, moment),
      deviceFact('Newer', newer, moment),
      text(
        ['Merging ', BOLD],
        "gives the newer device the older one's owner, policy entry, history and keys, and its location if the newer has none. The older token ends. It cannot be undone, and only the agent's word says that they match.",
      ),
      text(
        ['Retiring ', BOLD],
        'takes one device out of counts and alerts, and carries nothing over. Its keys are kept.',
      ),
    ],
    [choose('Merge', 'merge'), choose('Retire the older', 'older'), choose('Retire the newer', 'newer')],
  );
}
