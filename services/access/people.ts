// The people whom Teams has described, by address, so that one of them can be named in a request.
import { DAY } from '../model/time.js';
import type { Context } from '../store/context.js';
import type { Person } from './types.js';

const KEPT_FOR = 90 * DAY;

/** A guest's address is not theirs to claim. */
export async function notePerson({ kv }: Context, person: Person): Promise<void> {
  for (const handle of [person.id, ...(person.guest ? [] : person.addresses)])
    await kv.set(`person:${handle}`, person, KEPT_FOR);
}

export const knownPerson = ({ kv }: Context, handle: string): Promise<Person | undefined> =>
  kv.get<Person>(`person:${handle}`);
