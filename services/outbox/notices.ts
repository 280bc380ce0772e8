// One-off messages. Each has an ID, under which it is posted once.
import { areaOf, covers, EVERYWHERE, permissionsOf } from '../access/scope.js';
import type { Permission } from '../access/types.js';
import type { Config } from '../settings/config.js';
import type { Place } from '../settings/resolve-policy.js';
import { type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { enqueue, PRIORITY } from './outbox.js';
import { channelsFor, readChannels } from './subscriptions.js';
import type { Notice } from './types.js';

/** The people whom a grant names and who have the permission in all these places, or with none, everywhere. */
export function holdersOf({ access }: Config, permission: Permission, places: Place[]): string[] {
  const areas = places.length > 0 ? places.map(areaOf) : [EVERYWHERE];
  const grants = access.grants.filter((grant) => permissionsOf[grant.role].includes(permission));
  return grants.filter((grant) => areas.every((area) => covers([grant], area))).flatMap(({ users }) => users);
}

/** Teams lets a bot write to a person only in a chat that the person has opened. */
export async function chatsOf({ db }: Reader, handles: string[]): Promise<string[]> {
  if (handles.length === 0) return [];
  const rows = await db
    .selectFrom('personal_chats')
    .select('conversation')
    .distinct()
    .where('handle', 'in', handles)
    .execute();
  return rows.map(({ conversation }) => conversation);
}

export async function rememberChat(context: Context, handles: string[], conversation: string): Promise<void> {
  const known = await context.db.selectFrom('personal_chats').selectAll().where('handle', 'in', handles).execute();
  const fresh = [...new Set(handles)].filter(
    (handle) => !known.some((row) => row.handle === handle && row.conversation === conversation),
  );
  if (fresh.length === 0) return;
  await transact(context, ({ db }) =>
    db
      .insertInto('personal_chats')
      .values(fresh.map((handle) => ({ handle, conversation })))
      .onConflict((conflict) => conflict.column('handle').doUpdateSet({ conversation }))
      .execute(),
  );
}

export async function tellConversations(
  tx: Transaction,
  once: string,
  conversations: string[],
  payload: Notice,
): Promise<void> {
  for (const conversation of conversations) {
    await enqueue(tx, { once, conversation, kind: 'notice', ref: '', payload, priority: PRIORITY.warning });
  }
}

/** To the channels that follow the place; with null, to those that follow everything. */
export async function postNotice(tx: Transaction, id: string, place: Place | null, notice: Notice): Promise<void> {
  const channels = channelsFor(await readChannels(tx), 'notice', place ? [place] : []);
  await tellConversations(
    tx,
    id,
    channels.map((channel) => channel.id),
    notice,
  );
}

export async function tellPeople(tx: Transaction, id: string, handles: string[], notice: Notice): Promise<void> {
  await tellConversations(tx, id, await chatsOf(tx, handles), notice);
}

export async function tellAdmins(tx: Transaction, id: string, place: Place | null, notice: Notice): Promise<void> {
  await postNotice(tx, id, place, notice);
  await tellPeople(tx, id, holdersOf(tx.config, 'manage', place ? [place] : []), notice);
}
