import type { Actor, HeldRole } from '../services/access/types.js';
import { describeArea } from '../services/settings/area.js';
import type { Role } from '../services/settings/config.js';
import { BOLD, type Card, card, type Element, fact, headline, SMALL, stack, text, tight } from './elements.js';

const RIGHTS: Record<Role, string> = {
  viewer: 'may look at devices, forecasts and compliance',
  operator: 'may look, acknowledge, snooze and run fixes',
  custodian: 'may look, reveal keys and read the audit log',
  admin: 'may do everything',
};

const roleLines = (held: HeldRole): Element =>
  stack([
    text([`${held.role} `, BOLD], RIGHTS[held.role]),
    tight(
      text([
        `Scope: ${describeArea(held)}. ${held.group ? `Through group ${held.group}.` : 'Granted to you by name.'}`,
        SMALL,
      ]),
    ),
  ]);

export function whoamiCard(actor: Actor): Card {
  const roles = [...new Set(actor.roles.map(({ role }) => role))].join(', ') || 'no role';
  const [audience] = actor.audience;
  return card(`${actor.name}: ${roles}`, [
    headline('default', 'Your rights', `${actor.name}: ${roles}`),
    ...actor.roles.slice(0, 12).map(roleLines),
    actor.roles.length === 0 && text('An admin can grant you a role under access.grants, by the object ID below.'),
    actor.guest && !actor.groupsUnknown && text('You count as a guest, so only a role that names you applies.'),
    actor.groupsUnknown &&
      text([
        'Your groups could not be checked just now, so roles held through them do not apply.',
        { color: 'warning' },
      ]),
    fact('Object ID', [actor.id, { fontType: 'Monospace', size: 'Small' }]),
    !actor.conversation?.personal &&
      fact('Shown here', audience ? describeArea(audience) : 'Nothing: this conversation has no subscription'),
  ]);
}
