// Names in settings and flags that match nothing. They are warnings, since a place or a device may be named before it exists.

import { closest } from '../model/text.js';
import { type Config, DEFAULT_PLACE } from '../settings/config.js';
import type { Reader } from '../store/context.js';
import { checksInPolicy, misspeltChecks } from './misspelt-checks.js';

type Kind = 'organization' | 'location';
type Places = Record<Kind, string[]>;
type Source = Pick<Reader, 'db' | 'config'>;

/** Finding the nearest name reads the whole fleet, and more warnings than this would not be read. */
const MAX_DEVICE_WARNINGS = 20;

const suggestion = (near: string | undefined): string => (near ? ` Did you mean ${near}?` : '');

/** Where devices are, and where enrollment tokens will put them. */
async function placesInUse({ db }: Source): Promise<Places> {
  const columns = ['organization', 'location'] as const;
  const rows = [
    ...(await db.selectFrom('devices').select(columns).distinct().execute()),
    ...(await db.selectFrom('tokens').select(columns).distinct().where('kind', '=', 'enrollment').execute()),
  ];
  const names = (kind: Kind): string[] => [...new Set(rows.flatMap((row) => row[kind] ?? []))];
  return { organization: names('organization'), location: names('location') };
}

function placesInSettings({
  organizations,
  access,
  intune,
  webhooks,
}: Config): [setting: string, Kind, name: string][] {
  const each = (setting: string, kind: Kind, names: string[] = []): [string, Kind, string][] =>
    names.filter((name) => name !== DEFAULT_PLACE).map((name) => [setting, kind, name]);
  return [
    ...each('organizations', 'organization', Object.keys(organizations)),
    ...Object.entries(organizations).flatMap(([name, { locations }]) =>
      each(`organizations.${name}.locations`, 'location', Object.keys(locations)),
    ),
    ...access.grants.flatMap((grant) => [
      ...each('access.grants', 'organization', grant.organizations),
      ...each('access.grants', 'location', grant.locations),
    ]),
    ...webhooks.flatMap((webhook) => [
      ...each('webhooks', 'organization', webhook.organizations),
      ...each('webhooks', 'location', webhook.locations),
    ]),
    ...each('intune.organization', 'organization', [intune.organization]),
    ...each('intune.location', 'location', [intune.location]),
  ];
}

/** Comparing every hostname letter by letter would take seconds, so only those that differ in one short stretch are. */
function nearestHostname(name: string, hostnames: string[]): string | undefined {
  const alike = hostnames.filter((other) => {
    let [start, end] = [0, 0];
    while (start < name.length && name[start] === other[start]) start++;
    while (end < name.length - start && name.at(-1 - end) === other.at(-1 - end)) end++;
    return Math.max(name.length, other.length) - start - end <= 3;
  });
  return closest(name, alike)?.toUpperCase();
}

async function deviceWarnings({ db, config }: Source): Promise<string[]> {
  const entries = Object.entries(config.organizations).flatMap(([organization, { devices }]) =>
    Object.keys(devices).map((name) => ({ organization, name })),
  );
  if (entries.length === 0) return [];
  // A device that was merged away is among them, because its entry still applies to the one that remains.
  const devices = await db.selectFrom('devices').select(['id', 'hostname', 'organization']).execute();
  const hostnames = devices.map(({ hostname }) => hostname.toLowerCase());
  const homes = new Map<string, Set<string>>();
  for (const { id, hostname, organization } of devices)
    for (const name of [id, hostname.toLowerCase()]) homes.set(name, (homes.get(name) ?? new Set()).add(organization));
  return entries
    .filter(({ organization, name }) => devices.length > 0 && !homes.get(name)?.has(organization))
    .slice(0, MAX_DEVICE_WARNINGS)
    .map(({ organization, name }) => {
      const [elsewhere] = homes.get(name) ?? [];
      const problem = elsewhere
        ? `${name.toUpperCase()} is in ${elsewhere}, so this entry does not apply to it.`
        : `no device is named ${name.toUpperCase()}.${suggestion(nearestHostname(name, hostnames))}`;
      return `organizations.${organization}.devices: ${problem}`;
    });
}

export async function misspeltSettings(source: Source): Promise<string[]> {
  const [inUse, named] = [await placesInUse(source), placesInSettings(source.config)];
  const hasDevices = await source.db.selectFrom('devices').select('id').limit(1).executeTakeFirst();
  const places = named.flatMap(([setting, kind, name]) => {
    if (inUse[kind].includes(name)) return [];
    const near = closest(name, inUse[kind]);
    // Intune's place comes into being with the first sync.
    const isDue = hasDevices && !setting.startsWith('intune.');
    return near || isDue ? [`${setting}: no device is in the ${kind} ${name}.${suggestion(near)}`] : [];
  });
  const checks = await misspeltChecks(source, checksInPolicy(source.config));
  return [...new Set([...places, ...(await deviceWarnings(source)), ...checks])];
}

/** A flag may well name a new place, so only a name that is close to a known one gets a warning. */
export async function misspeltFlags(source: Source, flags: object): Promise<string[]> {
  const given = Object.entries(flags).flatMap(([flag, value]): [string, string][] =>
    ['organization', 'location', 'place', 'device'].includes(flag) &&
    typeof value === 'string' &&
    value !== DEFAULT_PLACE
      ? value.split(',').map((name) => [flag, name.trim().toLowerCase()])
      : [],
  );
  if (given.length === 0) return [];
  const places = await placesInUse(source);
  for (const [, kind, name] of placesInSettings(source.config)) places[kind].push(name);
  const known: Record<string, string[]> = { ...places, place: [...places.organization, ...places.location] };
  if (given.some(([flag]) => flag === 'device'))
    known.device = (await source.db.selectFrom('devices').select('name').execute()).map(({ name }) => name);
  return given.flatMap(([flag, name]) => {
    const names = known[flag] ?? [];
    const near = !names.includes(name) && (flag === 'device' ? nearestHostname : closest)(name, names);
    return near ? [`No ${flag} is named ${name}.${suggestion(near)}`] : [];
  });
}
