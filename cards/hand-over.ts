import { submit } from './actions.js';
import { BOLD, type Card, card, text } from './elements.js';

/** One dialog for both, since an alert is usually handed over with a word about it. */
export const handOverDialog = (alertId: string, hostname: string, summary: string): Card =>
  card(
    'Hand over or add a note',
    [
      text([`${hostname}: ${summary}`, BOLD]),
      {
        type: 'Input.Text',
        id: 'to',
        label: "Hand it to (a colleague's email address)",
        maxLength: 200,
        style: 'Email',
      },
      { type: 'Input.Text', id: 'note', label: 'Note for the card', maxLength: 300, isMultiline: true },
    ],
    [submit('Save', 'alert.update', { id: alertId })],
  );
