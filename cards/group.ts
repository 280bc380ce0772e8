// One card for a storm.

import { NEW_DEVICES } from '../services/alerts/types.js';
import { plural } from '../services/model/text.js';
import type { GroupView } from '../services/queries/types.js';
import { execute, exportButton, openDialog, pager } from './actions.js';
import { BOLD, type Card, card, dotted, headline, section, tally } from './elements.js';
import { alertRow } from './rows.js';
import { causeTitle, count } from './words.js';

function titleOf({ rule, open, members }: GroupView): string {
  const [kind, cause = ''] = rule.split(':');
  const shown = open || members.total;
  if (kind === 'cause') return `${plural(shown, cause === 'low-space' ? 'volume' : 'device')}: ${causeTitle(cause)}`;
  return kind === NEW_DEVICES
    ? `${plural(shown, 'alert')} on newly enrolled devices`
    : `${plural(shown, 'alert')} within a short time`;
}

export function groupCard(group: GroupView): Card {
  const { id, open, critical, resolved, fixing, causes, members } = group;
  const [tone, label] =
    open === 0
      ? (['good', 'Resolved'] as const)
      : critical > 0
        ? (['attention', 'Critical'] as const)
        : (['warning', 'Warning'] as const);
  const state = dotted(
    `${count(open)} open`,
    fixing && `${count(fixing)} being fixed`,
    resolved && `${count(resolved)} resolved`,
  );
  const { position, actions } = pager(members, 'group.page', { id });
  const fixable = open > fixing && causes.some(({ cause }) => cause !== 'silent');
  return card(
    `${label}: ${titleOf(group)}`,
    [
      headline(tone, label, titleOf(group), state),
      causes.length > 1 &&
        section(
          'Causes',
          causes.slice(0, 6).map(({ cause, alerts }) => tally(causeTitle(cause), [count(alerts), BOLD])),
        ),
      open > 0 && section('Devices', [...members.items.map(alertRow), ...position]),
    ],
    open === 0
      ? []
      : [
          fixable && openDialog('Fix all', 'bulk.open', { id }),
          group.unacknowledged > 0 && execute('Acknowledge all', 'group.acknowledge', { id }),
          ...actions,
          exportButton({ group: id }),
        ],
  );
}
