// Names of checks that match nothing. No device fails such a check, which would read as all clear.
import { closest } from '../model/text.js';
import type { Config } from '../settings/config.js';
import type { Reader } from '../store/context.js';

/** The checks that policy turns on at any level. */
export function checksInPolicy(config: Config): string[] {
  const below = Object.values(config.organizations).flatMap((organization) => [
    organization,
    ...Object.values(organization.locations),
    ...Object.values(organization.devices),
  ]);
  const modes = [config, ...below].flatMap(({ policy }) => Object.entries(policy.checks ?? {}));
  return [...new Set(modes.flatMap(([name, mode]) => (mode === 'off' ? [] : name)))];
}

/** A sentence for each of these names that was never packaged. */
export async function misspeltChecks({ db }: Pick<Reader, 'db'>, names: string[]): Promise<string[]> {
  if (names.length === 0) return [];
  const packaged = (await db.selectFrom('check_versions').select('name').distinct().execute()).map(({ name }) => name);
  return names
    .filter((name) => !packaged.includes(name))
    .map((name) => {
      const near = closest(name, packaged);
      return `No package holds a check named ${name}.${near ? ` Did you mean ${near}?` : ''}`;
    });
}
