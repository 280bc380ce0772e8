// Looking after channels from outside them: one that was deleted can no longer be spoken in.
import { SYSTEM } from '../access/actors.js';
import { authorize, authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { auditReading, writeAudit } from '../audit/write.js';
import { Failure } from '../model/errors.js';
import { tellAdmins } from '../outbox/notices.js';
import { enqueue, PRIORITY } from '../outbox/outbox.js';
import { forgetChannel, readChannels } from '../outbox/subscriptions.js';
import type { Channel } from '../outbox/types.js';
import { type Context, transact } from '../store/context.js';

export async function listChannels(context: Context, actor: Actor): Promise<Channel[]> {
  const event = { action: 'channel.list' };
  await authorizeGlobal(context, actor, event);
  await auditReading(context, actor, event);
  return readChannels(context);
}

/** By its ID or its name. Gives the name. */
export async function removeChannel(context: Context, actor: Actor, term: string): Promise<string> {
  await authorizeGlobal(context, actor, { action: 'channel.unsubscribe' });
  const matches = (await readChannels(context)).filter(
    ({ id, name }) => id === term || name.toLowerCase() === term.toLowerCase(),
  );
  const [only, rival] = matches;
  if (!only)
    throw new Failure(
      'not-found',
      'No subscribed channel has that name or ID. "drivewarden channels list" shows them.',
    );
  if (rival)
    throw new Failure(
      'conflict',
      `Several channels have that name. Use an ID: ${matches.map(({ id }) => id).join(', ')}.`,
    );
  await transact(context, (tx) => forgetChannel(tx, actor, only.id, only.name));
  return only.name;
}

export async function dropDeletedChannel(context: Context, id: string): Promise<void> {
  const channel = (await readChannels(context)).find((one) => one.id === id);
  if (!channel) return;
  await transact(context, async (tx) => {
    await forgetChannel(tx, SYSTEM, id, `${channel.name} was deleted`);
    await tellAdmins(tx, `deleted:${id}:${tx.clock()}`, null, {
      title: 'A subscribed channel was deleted',
      text: `${channel.name} no longer gets alerts. If no other channel follows its devices, say "subscribe" in one.`,
    });
  });
}

/** The sample goes through the outbox, as a real alert does, so its arrival proves that alerts can reach this conversation. */
export async function sendTestAlert(context: Context, actor: Actor): Promise<void> {
  const event = { action: 'alert.test' };
  await authorize(context, actor, 'manage', event);
  const conversation = actor.conversation?.id;
  if (!conversation) throw new Failure('invalid', 'Say that in Teams, where the sample should appear.');
  await transact(context, async (tx) => {
    await enqueue(tx, { conversation, kind: 'sample', ref: '', priority: PRIORITY.warning });
    await writeAudit(tx, actor, event);
  });
}
