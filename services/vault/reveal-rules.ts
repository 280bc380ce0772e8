// What the homes of a password ask of one person who wants to see it.

import { mayDo, refuse } from '../access/authorize.js';
import { anyOf, areasOf, inScope } from '../access/scope.js';
import type { Actor } from '../access/types.js';
import type { ApprovalRequest } from '../approvals/types.js';
import type { AuditEvent } from '../audit/write.js';
import { authorizeUnlessOwner, handlesOf, servesSelf } from '../fleet/ownership.js';
import type { Device } from '../fleet/types.js';
import { primaryUsersOf } from '../graph/managed-device.js';
import { Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import type { Context } from '../store/context.js';
import { keyById, viewAt } from './find.js';
import { countOtherMachines, type Home, homesOf } from './homes.js';
import type { KeyRow } from './keys.js';
import { intuneRecordOf } from './tenant.js';
import type { KeyView } from './types.js';

export const REVEAL = 'key.reveal';

export interface Target {
  row: KeyRow;
  /** As the home that admits the actor knows it. */
  key: KeyView;
  homes: Home[];
  event: AuditEvent;
  /** The note must match each. */
  ticketPatterns: string[];
  /** Null when no home asks for one. */
  approval: ApprovalRequest | null;
  /** The device whose ownership alone admits the actor, if any. */
  ownedDevice: Device | undefined;
}

const subjectOf = ({ id, hostname, organization, location }: Home): NonNullable<AuditEvent['device']> => ({
  id,
  hostname,
  organization,
  location,
});

const demandsApproval = ({ policies, server, device }: Home): boolean =>
  Boolean(device?.lost_at) ||
  policies.some(({ approvals: { reveal } }) => reveal === 'always' || (reveal === 'servers' && server));

/** Whether self-service at `own` extends to another home: the same owner's, or the same machine's without an owner. */
function extendsTo(actor: Actor, own: Home, { device, policies }: Home): boolean {
  if (!device || !policies.every(({ keys }) => keys.selfService)) return false;
  if (device.owner !== null) return handlesOf(actor).includes(device.owner);
  return device.serial !== null && device.serial === own.device?.serial;
}

/**
 * Refuses unless one home admits the actor. Someone with a role needs the approval of the homes that it does not cover.
 * Someone without one gets a password only if all its homes are their own.
 */
export async function authorizedTarget(context: Context, actor: Actor, id: string): Promise<Target> {
  const row = await keyById(context, id);
  const homes = await homesOf(context, row);
  const admits = (home: Home): boolean => servesSelf(context, actor, home.device) || mayDo(actor, 'reveal', home);
  const own = homes.find(admits) ?? homes[0];
  const event = { action: REVEAL, device: subjectOf(own), keyId: row.key_id };
  await authorizeUnlessOwner(context, actor, 'reveal', event, own.device);

  const byRole = anyOf(areasOf(actor, 'reveal'));
  const isOwner = servesSelf(context, actor, own.device);
  const foreign = homes.filter((home) => !inScope(byRole, home) && !(isOwner && extendsTo(actor, own, home)));
  if (foreign.length > 0 && !homes.some((home) => inScope(byRole, home))) {
    const message =
      'You are not allowed to see this key, because it may also open a drive that is not yours. Ask your helpdesk.';
    await refuse(context, actor, event, new Failure('denied', message));
  }
  const deciding = homes.filter((home) => demandsApproval(home) || foreign.includes(home));
  const places = new Map(
    deciding.map(({ organization, location }) => [`${organization}/${location}`, { organization, location }]),
  );
  // The approvers are asked about the machine that they know.
  const named = deciding.includes(own) ? own : (deciding[0] ?? own);
  const others = countOtherMachines(homes, named);
  const also = others > 0 ? `, which was also seen on ${plural(others, 'other device')}` : '';
  const approval: ApprovalRequest = {
    subject: { kind: 'reveal', id: row.id },
    summary: `Reveal key ${row.key_id.slice(0, 8)} of ${named.hostname}${also}`,
    places: [...places.values()],
    device: subjectOf(named),
    keyId: row.key_id,
  };
  const patterns = homes.flatMap(({ policies }) => policies.flatMap(({ keys }) => keys.ticketPattern ?? []));
  return {
    row,
    key: viewAt(row, own),
    homes,
    event,
    ownedDevice: mayDo(actor, 'reveal', own) ? undefined : own.device,
    ticketPatterns: [...new Set(patterns)],
    approval: deciding.length > 0 ? approval : null,
  };
}

/** An owner who came from Intune gets a password only once Intune has named them as the primary user. */
export async function confirmOwner(context: Context, actor: Actor, { ownedDevice, event }: Target): Promise<void> {
  if (ownedDevice?.owner_source !== 'intune') return;
  const record = await intuneRecordOf(context, ownedDevice);
  // People sign in to the bot's tenant, so a user of a customer's tenant is someone else, whatever their address.
  if (record?.tenantId) {
    const message = "This device's user is in another tenant, so I cannot confirm that it is you.";
    await refuse(context, actor, event, new Failure('denied', `${message} Ask your helpdesk for the key.`));
  }
  const users = record && (await primaryUsersOf(record.graph, record.id).catch(() => undefined));
  if (users?.includes(actor.id)) return;
  const cause = users
    ? 'Intune does not name you as the primary user of this device.'
    : 'Intune could not confirm just now that this device is yours.';
  await refuse(context, actor, event, new Failure('denied', `${cause} Ask your helpdesk for the key.`));
}
