import type { DeviceView } from '../services/fleet/types.js';
import { execute } from './actions.js';
import { type Card, card, clip, headline, text } from './elements.js';
import { formatPlace } from './words.js';

/** `typed` is what the admin has said already. */
export function exemptionCard(
  device: Pick<DeviceView, 'id' | 'hostname' | 'organization' | 'location'>,
  typed: { reason: string; until: string },
): Card {
  const title = `Exempt ${clip(device.hostname, 64)} from the BitLocker policy`;
  const required = { isRequired: true, errorMessage: 'This is needed.' };
  return card(
    title,
    [
      headline('warning', 'Exemption', title, formatPlace(device)),
      text(
        'Until the exemption ends, the device raises no BitLocker alert, is not fixed, and is left out of the compliance figures.',
      ),
      {
        type: 'Input.Text',
        id: 'reason',
        label: 'Reason',
        maxLength: 300,
        value: typed.reason || undefined,
        ...required,
      },
      { type: 'Input.Date', id: 'until', label: 'Last day', value: typed.until || undefined, ...required },
    ],
    [execute('Exempt', 'exemption.make', { id: device.id })],
  );
}
