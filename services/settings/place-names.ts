// Organizations and locations are stored and matched in lower case, and shown as an admin wrote them.

import { titleCase } from '../model/title-case.js';

/** One process serves one installation, and a name is needed wherever a place is put into words. */
const spellings = new Map<string, string>();
/** A name in the settings outranks one that a command was given. */
const configured = new Map<string, string>();

const note = (names: Map<string, string>, written: string): void => {
  if (written !== written.toLowerCase()) names.set(written.trim().toLowerCase(), written.trim());
};

export const noteSpelling = (written: string): void => note(spellings, written);

/** Takes the names from the settings as they were written, once those have been found valid. */
export function noteConfiguredSpellings(settings: unknown): void {
  type Named = Record<string, { locations?: object | null } | null>;
  const { organizations, intune } = settings as { organizations?: Named; intune?: Record<string, string> };
  configured.clear();
  for (const name of [intune?.organization, intune?.location]) note(configured, name ?? '');
  for (const [name, organization] of Object.entries(organizations ?? {}))
    for (const written of [name, ...Object.keys(organization?.locations ?? {})]) note(configured, written);
}

export const spellingOf = (name: string): string | undefined => spellings.get(name);

/** A name that was only ever written in lower case gets capitals. */
export const placeTitle = (name: string): string => configured.get(name) ?? spellings.get(name) ?? titleCase(name);
