import type { DeviceListing } from '../services/queries/types.js';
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
import { placeOf, timeOf } from './words.js';

/** The bot never picks among several devices, or corrects a name, by itself. */
export function choicesCard(question: string, devices: DeviceListing[], moment: Moment): Card {
  const rows = devices.slice(0, 10).map((device) => {
    const seen = device.reported_at ? `Seen ${timeOf(device.reported_at, moment)}` : 'Never reported';
    const detail = dotted(device.retired_at !== null && 'Retired', seen, device.serial?.toUpperCase(), placeOf(device));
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
