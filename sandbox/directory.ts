import { badArgument } from './http.js';
import { type SandboxUser, teamsId } from './people.js';

export const PERSONAL = 'personal';

/** A channel, or one user's personal chat. Each channel is the only one of its team, so it is installed on its own. */
export interface Place {
  /** The conversation ID in Teams. */
  id: string;
  conversation: string;
  user?: string;
}

export interface Directory {
  users: Record<string, SandboxUser>;
  channels: string[];
  user(key: string): SandboxUser;
  /** The key of the user with this Teams ID, Entra object ID or address. */
  userWithId(id: string): string | undefined;
  place(conversation: string, user: string): Place;
  placeWithId(id: string): Place | undefined;
}

export function createDirectory(users: Record<string, SandboxUser>, channels: string[]): Directory {
  const people = Object.entries(users);
  const places: Place[] = [
    ...channels.map((name) => ({ id: `19:${Buffer.from(name).toString('hex')}@thread.tacv2`, conversation: name })),
    ...people.map(([user, { objectId }]) => ({ id: `a:1${objectId}`, conversation: PERSONAL, user })),
  ];

  function user(key: string): SandboxUser {
    const found = people.find(([name]) => name === key);
    if (!found) throw badArgument(`user: must be one of ${Object.keys(users).join(', ')}`);
    return found[1];
  }

  function place(conversation: string, key: string): Place {
    user(key);
    const found = places.find((each) => each.conversation === conversation && (each.user ?? key) === key);
    if (!found) throw badArgument(`conversation: must be one of ${[...channels, PERSONAL].join(', ')}`);
    return found;
  }

  return {
    users,
    channels,
    user,
    place,
    userWithId: (id) => people.find(([, each]) => [each.objectId, teamsId(each), each.email].includes(id))?.[0],
    placeWithId: (id) => places.find((each) => each.id === id),
  };
}
