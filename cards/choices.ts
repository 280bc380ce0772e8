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

/** The bot never picks among several devices, or corrects a name, by itself. A choice goes on with `asked`, the text of the request. */
export function choicesCard(
  question: string,
  devices: DeviceView[],
  moment: Moment,
  asked: string | ((device: DeviceView) => string),
): Card {
  const rows = devices.slice(0, 10).map((device) => {
    const seen = device.reportedAt ? `Seen ${timeOf(device.reportedAt, moment)}` : 'Never reported';
    const detail = dotted(
      device.retiredAt !== null && 'Retired',
      device.revokedAt !== null && 'Revoked',
      device.user,
      device.serial?.toUpperCase(),
      seen,
    );
    const open = actionSet([
      execute('Choose', 'chat.ask', { text: typeof asked === 'string' ? asked : asked(device), id: device.id }),
    ]);
    return columns(
      [
        'stretch',
        [
          text([clip(device.hostname, 64), BOLD], formatPlace(device) && ` in ${formatPlace(device)}`),
          tight(text([clip(detail, 160), SMALL])),
        ],
      ],
      ['auto', [open]],
    );
  });
  return card(question, [
    text([question, BOLD]),
    ...rows,
    devices.length > rows.length && text(['There are more. Type more of the name, or add its place.', SMALL]),
  ]);
}
