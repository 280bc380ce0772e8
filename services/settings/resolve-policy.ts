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

type Level = [kind: string, name: string | undefined, entry: { policy: PolicyLayer } | undefined];

/** The levels that could apply, weakest first. */
function levelsOf(config: Config, target: PolicyTarget): Level[] {
  const organization = own(config.organizations, target.organization);
  const former: string[] = target.former_names ? JSON.parse(target.former_names) : [];
  // An entry by ID is stronger than one by hostname, whichever of the merged devices it names.
  const names = organization
    ? [
        ...former.filter((name) => !isDeviceId(name)),
        target.hostname?.toLowerCase(),
        ...former.filter(isDeviceId),
        target.id,
      ]
    : [];
  return [
    ['policy', undefined, config],
    ['organization', target.organization, organization],
    ['location', target.location, own(organization?.locations, target.location)],
    ...names.map((name): Level => ['device', name, own(organization?.devices, name)]),
  ];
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

/** Every report needs its policy many times, and the number of distinct ones is bounded by the configuration. */
const overlays = new WeakMap<PolicyLayer, WeakMap<Policy, Policy>>();

function overlayOnce(policy: Policy, layer: PolicyLayer): Policy {
  const made = overlays.get(layer)?.get(policy);
  if (made) return made;
  const merged = overlay(policy, layer);
  overlays.set(layer, (overlays.get(layer) ?? new WeakMap()).set(policy, merged));
  return merged;
}

export function policyFor(config: Config, target: PolicyTarget): Policy {
  let policy = defaultPolicy;
  for (const [, , entry] of levelsOf(config, target)) if (entry) policy = overlayOnce(policy, entry.policy);
  const exemption = exemptionLayer(policy, target);
  return exemption ? overlay(policy, exemption) : policy;
}

/** Each value in force, and the level that set it. */
export function explainPolicy(config: Config, target: PolicyTarget): ExplainedSetting[] {
  const settings = new Map<string, ExplainedSetting>();
  const levels: [string, PolicyLayer][] = [['built-in default', defaultPolicy]];
  for (const [kind, name, entry] of levelsOf(config, target))
    if (entry) levels.push([name === undefined ? kind : `${kind} ${name}`, entry.policy]);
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
