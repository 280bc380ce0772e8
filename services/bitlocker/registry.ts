import type { DeviceFacts } from '../model/report.js';
import type { RegistryArea } from '../model/step.js';

/** A reported policy value. Like the registry, it ignores the case of names. */
export function registryValue(device: DeviceFacts, area: RegistryArea, name: string): number | string | undefined {
  const values = device.registry?.[area];
  if (!values) return undefined;
  const wanted = name.toLowerCase();
  const key = Object.keys(values).find((candidate) => candidate.toLowerCase() === wanted);
  return key === undefined ? undefined : values[key];
}
