import type { Actor, HeldRole } from '../services/access/types.js';
import { describeArea } from '../services/settings/area.js';
import type { Role } from '../services/settings/config.js';
import { BOLD, type Card, card, type Element, fact, headline, SMALL, stack, text, tight } from './elements.js';

const RIGHTS: Record<Role, string> = {
  viewer: 'may see devices, forecasts and compliance',
  operator: 'may see devices, acknowledge and snooze alerts, and run fixes',
  custodian: 'may see devices, reveal recovery keys and read the audit log',
  admin: 'may do everything',
};

const roleLines = (held: HeldRole): Element =>
  stack([
    text([`${held.role} `, BOLD], RIGHTS[held.role]),
    tight(
      text([
        `Scope: ${describeArea(held)}. ${held.group ? `You have it as a member of the group ${held.group}.` : 'Granted to you by name.'}`,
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
    actor.roles.length === 0 &&
      text('To get a role, give an admin your object ID below. They add it to access.grants in the settings.'),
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
