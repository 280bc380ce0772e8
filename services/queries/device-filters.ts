// The filters that test a device. Every listing takes them, since every row belongs to a device.

import { type SqlBool, sql } from 'kysely';
import { STALE } from '../alerts/stale.js';
import { cipherNames, protectorNames } from '../bitlocker/display-names.js';
import { findingCatalogue } from '../bitlocker/findings.js';
import { searchName } from '../fleet/devices.js';
import { choice } from '../model/choice.js';
import { titleCase } from '../model/title-case.js';
import { placeName } from '../settings/config.js';
import { placeTitle } from '../settings/place-names.js';
import { contains, escapeLike, like, likeInIndex } from '../store/like.js';
import {
  anyOf,
  during,
  type Filter,
  filter,
  freeText,
  hasFact,
  hasHardware,
  inSet,
  is,
  oneOf,
  type Sql,
} from './filter-kinds.js';

const on = 'devices';

const text = (help: string, words: (value: string) => string, where: (value: string) => Sql): Filter<string> => ({
  on,
  help,
  value: freeText,
  where,
  words,
});

const place = (help: string, columns: string[]): Filter<string> => ({
  on,
  help,
  value: placeName,
  where: (name) => anyOf(columns.map((column) => is(`devices.${column}`, name))),
  words: (name) => `in ${placeTitle(name)}`,
});

const findingCode = choice([...Object.keys(findingCatalogue), STALE]);
const findingTitle = (code: string): string => `"${findingCatalogue[code]?.title ?? 'Stopped reporting'}"`;

/** A device that has no row of facts, as one that only Intune knows, is unknown in every respect. */
const factIs = (column: string, value: string): Sql =>
  value === 'unknown' ? sql<SqlBool>`not ${hasFact(sql`${sql.ref(column)} <> 'unknown'`)}` : hasFact(is(column, value));

/** An account like payroll@example.com or CONTOSO\payroll also answers to "payroll". */
export function isAccount(written: string): Sql {
  const name = written.toLowerCase();
  const tests = (['claimed_user', 'owner'] as const).flatMap((column) => {
    const stored = sql.ref(`devices.${column}`);
    // "A" is the character after "@".
    const byShortName = [
      sql<SqlBool>`${stored} >= ${`${name}@`} and ${stored} < ${`${name}A`}`,
      likeInIndex(column, `%\\${escapeLike(name)}`),
    ];
    return [is(`devices.${column}`, name), ...(/[@\\]/.test(name) ? [] : byShortName)];
  });
  // Joined with "or", they would make PostgreSQL read every device.
  const found = tests.map((test) => sql`select id from devices where ${test}`);
  return sql<SqlBool>`devices.id in (${sql.join(found, sql` union all `)})`;
}

export const namePattern = (name: string): Sql =>
  name.includes('*') ? like('devices.name', escapeLike(name).replaceAll('*', '%')) : contains('devices.hostname', name);

export const deviceFilters = {
  role: oneOf(on, { workstation: 'workstations (laptops and desktops)', server: 'servers' }, (role) =>
    is('devices.role', role),
  ),
  organization: place('only this organization', ['organization']),
  location: place('only this location', ['location']),
  place: place('only this organization or location', ['organization', 'location']),
  device: text(
    'a hostname or device ID',
    (name) => `device ${name.toUpperCase()}`,
    (name) => anyOf([is('devices.id', name.toLowerCase()), is('devices.name', searchName(name))]),
  ),
  name: text(
    'only hostnames that contain this, or that match a pattern like FIN-*',
    (name) => `named ${(name.includes('*') ? name : `*${name}*`).toUpperCase()}`,
    namePattern,
  ),
  user: text('the user or owner, by address or short name', (name) => `used by ${name}`, isAccount),
  make: text(
    'part of the manufacturer',
    (make) => `made by ${titleCase(make)}`,
    (make) => hasHardware(contains('make', make)),
  ),
  model: text(
    'part of the model',
    (model) => `model ${titleCase(model)}`,
    (model) => hasHardware(contains('model', model)),
  ),
  assetTag: text(
    'the asset tag',
    (tag) => `asset tag ${tag}`,
    (tag) => hasFact(is('asset_tag', tag.toLowerCase())),
  ),
  os: text(
    'part of the operating system, like "Windows 11", "Server 2022" or "Enterprise"',
    (os) => `running ${titleCase(os)}`,
    (os) => hasHardware(contains('os', os)),
  ),
  build: text(
    'the Windows build, like 26100',
    (build) => `on build ${build}`,
    (build) => hasFact(is('build', build)),
  ),
  agentVersion: text(
    "the agent's version, like 0.1 or 0.1.0",
    (version) => `with agent version ${version}`,
    (version) => hasFact(anyOf([is('agent_version', version), like('agent_version', `${escapeLike(version)}.%`)])),
  ),
  source: oneOf(on, { agent: 'with the agent', intune: 'known only from Intune' }, (source) =>
    is('devices.source', source),
  ),
  verdict: oneOf(
    on,
    {
      compliant: 'compliant',
      'non-compliant': 'not compliant',
      unknown: 'of unknown compliance',
      unsupported: 'unsupported',
      exempt: 'exempt',
    },
    (verdict) => is('devices.verdict', verdict),
  ),
  cause: filter({
    on,
    help: 'only devices whose worst finding has this code',
    value: findingCode,
    where: (code) => is('devices.cause', code),
    words: (code) => (code === STALE ? 'no longer reporting' : `with the worst finding ${findingTitle(code)}`),
  }),
  finding: filter({
    on,
    help: 'only devices that have a finding with this code, advice included',
    value: findingCode,
    where: (code) => anyOf([is('devices.cause', code), hasFact(inSet('findings', code))]),
    words: (code) => `with the finding ${findingTitle(code)}`,
  }),
  encrypted: oneOf(
    on,
    { yes: 'encrypted', no: 'not encrypted', partly: 'partly encrypted', unknown: 'of unknown encryption' },
    (value) =>
      sql<SqlBool>`coalesce((select encrypted from device_facts where device_id = devices.id), case
        when devices.cause = 'unencrypted' then 'no' when devices.verdict = 'compliant' then 'yes' else 'unknown' end) = ${value}`,
  ),
  cipher: oneOf(on, prefixed('encrypted with', cipherNames), (cipher) => hasFact(inSet('ciphers', cipher))),
  protector: oneOf(on, prefixed('unlocked by', protectorNames), (type) => hasFact(inSet('protectors', type))),
  tpm: oneOf(
    on,
    {
      present: 'with a TPM',
      ready: 'with a TPM that is ready',
      'not-ready': 'with a TPM that is not ready',
      missing: 'without a TPM',
      unknown: 'whose TPM is unknown',
    },
    (state) => (state === 'present' ? hasFact(sql`tpm in ('ready', 'not-ready')`) : factIs('tpm', state)),
  ),
  tpmVersion: text(
    "the TPM's version, like 2.0",
    (version) => `with TPM ${version}`,
    (version) => hasFact(like('tpm_version', `${escapeLike(version)}%`)),
  ),
  secureBoot: oneOf(
    on,
    { on: 'with Secure Boot on', off: 'with Secure Boot off', unknown: 'whose Secure Boot is unknown' },
    (state) => factIs('secure_boot', state),
  ),
  keysHeldIn: oneOf(
    on,
    {
      vault: 'with keys only in the vault',
      entra: 'with keys only in Entra ID',
      both: 'with keys in the vault and Entra ID',
      nowhere: 'with no key stored',
    },
    (held) => is('devices.custody', held),
  ),
  seen: during(on, 'devices.reported_at', 'last seen'),
  enrolled: during(on, 'devices.enrolled_at', 'enrolled'),
  retired: during(on, 'devices.retired_at', 'retired'),
  deviceState: oneOf(
    on,
    { active: 'in use', retired: 'retired', all: 'retired ones included' },
    (state) =>
      sql<SqlBool>`${sql.raw({ active: 'devices.retired_at is null', retired: 'devices.retired_at is not null', all: 'true' }[state])}`,
    'state',
  ),
};

function prefixed<Name extends string>(prefix: string, names: Record<Name, string>): Record<Name, string> {
  return Object.fromEntries(Object.entries(names).map(([name, words]) => [name, `${prefix} ${words}`])) as Record<
    Name,
    string
  >;
}
