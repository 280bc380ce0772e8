import type { ThreadReply } from '../services/alerts/types.js';
import { execute, openDialog } from './actions.js';
import { BOLD, type Card, card, SUBTLE, text } from './elements.js';

const LEADS = {
  worsened: 'Now critical',
  full: 'Now full',
  returned: 'Back again',
  joined: 'A critical alert has joined this group',
  'fix-failed': 'The fix did not clear it',
  escalated: 'Critical, and nobody has acknowledged it',
  reminder: 'Still open after the snooze',
};

const RETURNED =
  'It keeps coming back, so this card now stays open until two hours pass without it. If the device is a virtual machine, check that no copy of it is running.';

export function threadReplyCard({ news, hostname, summary, group, mentions, alertId, inPerson }: ThreadReply): Card {
  const entities = mentions.map((person) => ({ type: 'mention', text: `<at>${person.name}</at>`, mentioned: person }));
  return card(
    `${LEADS[news]}: ${hostname}, ${summary}`,
    [
      // Only a TextBlock can mention. These names come from the configuration, which allows no markup in them.
      entities.length > 0 && { type: 'TextBlock', text: entities.map((entity) => entity.text).join(', '), wrap: true },
      text(
        [`${LEADS[news]}. `, { ...BOLD, color: news === 'reminder' ? 'warning' : 'attention' }],
        `${hostname}: ${summary}.`,
      ),
      news === 'returned' && text([RETURNED, SUBTLE]),
      inPerson?.last && text(['More may follow this hour. Say "alerts" to see them all.', SUBTLE]),
      group && text(['The same may go for others in this group; its card has them all.', SUBTLE]),
    ],
    inPerson
      ? [
          execute('Acknowledge', 'alert.acknowledge', { id: alertId }),
          openDialog('Device', 'device.show', { id: inPerson.deviceId }),
        ]
      : [],
    entities.length > 0 ? { entities } : {},
  );
}
