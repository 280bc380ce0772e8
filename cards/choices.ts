import type { DeviceView } from '../services/fleet/types.js';
import { execute } from './actions.js';
import {
  actionSet,
  BOLD,
  type Card,
  card,
  clip,
  columns,
  dotted,
  type Moment,
  SMALL,
  text,
  tight,
} from './elements.js';
import { formatPlace, timeOf } from './words.js';

/** The bot never picks among several devices, or corrects a name, by itself. */
export function choicesCard(question: string, devices: DeviceView[], moment: Moment): Card {
  const rows = devices.slice(0, 10).map((device) => {
    const seen = device.reportedAt ? `Seen ${timeOf(device.reportedAt, moment)}` : 'Never reported';
    const detail = dotted(
      device.retiredAt !== null && 'Retired',
      seen,
      device.serial?.toUpperCase(),
      formatPlace(device),
    );
    const open = actionSet([execute('Open', 'device.show', { id: device.id })]);
    return columns(
      ['stretch', [text([clip(device.hostname, 64), BOLD]), tight(text([clip(detail, 160), SMALL]))]],
      ['auto', [open]],
    );
  });
  return card(question, [
    text([question, BOLD]),
    ...rows,
    devices.length > rows.length && text(['There are more. Type more of the name.', SMALL]),
  ]);
}
