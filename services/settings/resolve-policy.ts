import type { Config } from './config.js';
import { defaultPolicy, type Policy, type PolicyLayer } from './policy.js';

export interface Place {
  organization: string;
  location: string;
}

export type PolicyTarget = Place & {
  id?: string;
  hostname?: string;
  former_names?: string | null;
  exempt_until?: number | null;
  exempt_reason?: string | null;
};

export interface ExplainedSetting {
  setting: string;
  value: unknown;
  source: string;
}

const own = <Value>(record: Record<string, Value> | undefined, key: string | undefined): Value | undefined =>
  record && key !== undefined && Object.hasOwn(record, key) ? record[key] : undefined;

const isDeviceId = (name: string): boolean => /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(name);

/** The levels that apply, weakest first. */
function layersOf(config: Config, target: PolicyTarget): [source: string, layer: PolicyLayer][] {
  const organization = own(config.organizations, target.organization);
  const hostname = target.hostname?.toLowerCase();
  const former: string[] = target.former_names ? JSON.parse(target.former_names) : [];
  const entryOf = (name: string | undefined): [string, { policy: PolicyLayer } | undefined] => [
    `device ${name}`,
    own(organization?.devices, name),
  ];
  const levels: [string, { policy: PolicyLayer } | undefined][] = [
    ['policy', config],
    [`organization ${target.organization}`, organization],
    [`location ${target.location}`, own(organization?.locations, target.location)],
    // An entry by ID is stronger than one by hostname, whichever of the merged devices it names.
    ...[...former.filter((name) => !isDeviceId(name)), hostname, ...former.filter(isDeviceId), target.id].map(entryOf),
  ];
  return levels.flatMap(([source, level]) => (level ? [[source, level.policy]] : []));
}

function overlay(policy: Policy, layer: PolicyLayer): Policy {
  const sections = Object.entries(layer).map(([name, values]) => [
    name,
    { ...policy[name as keyof Policy], ...values },
  ]);
  const volumes = { ...policy.space.volumes };
  for (const [letter, limits] of Object.entries(layer.space?.volumes ?? {})) {
    volumes[letter] = { ...volumes[letter], ...limits };
  }
  const merged: Policy = { ...policy, ...Object.fromEntries(sections) };
  return { ...merged, space: { ...merged.space, volumes } };
}

/** An exemption made from the device's card counts, unless the settings have one that lasts longer. */
function exemptionLayer(
  { bitLocker }: Policy,
  { exempt_until: until, exempt_reason: reason }: PolicyTarget,
): PolicyLayer | undefined {
  return until && reason && until >= (bitLocker.exemption?.until ?? 0)
    ? { bitLocker: { exemption: { reason, until } } }
    : undefined;
}

/** Every report needs its policy, and the number of distinct ones is bounded by the configuration. */
const resolved = new WeakMap<Config, Map<string, Policy>>();

export function policyFor(config: Config, target: PolicyTarget): Policy {
  const layers = layersOf(config, target);
  const key = layers.map(([source]) => source).join('\n');
  const cache = resolved.get(config) ?? new Map<string, Policy>();
  const policy = cache.get(key) ?? layers.reduce((merged, [, layer]) => overlay(merged, layer), defaultPolicy);
  resolved.set(config, cache.set(key, policy));
  const exemption = exemptionLayer(policy, target);
  return exemption ? overlay(policy, exemption) : policy;
}

/** Each value in force, and the level that set it. */
export function explainPolicy(config: Config, target: PolicyTarget): ExplainedSetting[] {
  const settings = new Map<string, ExplainedSetting>();
  const levels: [string, PolicyLayer][] = [['built-in default', defaultPolicy], ...layersOf(config, target)];
  const exemption = exemptionLayer(policyFor(config, target), target);
  if (exemption) levels.push(['this device, from its card', exemption]);
  for (const [source, layer] of levels) {
    const { volumes = {}, ...space } = layer.space ?? {};
    const perVolume = Object.entries(volumes).map(([letter, limits]) => [`space.volumes.${letter}`, limits] as const);
    for (const [section, values] of [...Object.entries({ ...layer, space }), ...perVolume]) {
      for (const [name, value] of Object.entries(values)) {
        settings.set(`${section}.${name}`, { setting: `${section}.${name}`, value, source });
      }
    }
  }
  return [...settings.values()].sort((a, b) => a.setting.localeCompare(b.setting));
}
