import { noteSpelling, spellingOf } from '../settings/place-names.js';
import type { Reader, Transaction } from './context.js';

/** Stores how this command spelled these places, for the server and for later commands. */
export async function keepSpellings({ db }: Transaction, ...names: (string | null)[]): Promise<void> {
  for (const name of names) {
    const written = name && spellingOf(name);
    if (name && written)
      await db
        .insertInto('place_names')
        .values({ name, written })
        .onConflict((conflict) => conflict.column('name').doUpdateSet({ written }))
        .execute();
  }
}

export async function loadSpellings({ db }: Reader): Promise<void> {
  for (const { written } of await db.selectFrom('place_names').select('written').execute()) noteSpelling(written);
}
