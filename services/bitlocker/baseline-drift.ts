import type { DeviceFacts } from '../model/report.js';
import type { RegistryValue } from '../model/step.js';
import { type Baseline, baselineSettings } from '../settings/baseline.js';
import { registryValue } from './registry.js';

export interface Drift {
  setting: string;
  wanted: RegistryValue;
  /** Undefined where the value is not configured. */
  actual: number | string | undefined;
  /** False where the agent did not read the area, so that nothing is known of the value. */
  read: boolean;
}

/** Windows ignores a number that is stored as text, so the type counts; the case of text does not. */
const same = (actual: Drift['actual'], wanted: number | string): boolean =>
  typeof actual === 'string' && typeof wanted === 'string'
    ? actual.toLowerCase() === wanted.toLowerCase()
    : actual === wanted;

/** The baseline's settings that the device is not known to have. */
export function driftOf(baseline: Baseline, device: DeviceFacts): Drift[] {
  return Object.entries(baseline).flatMap(([setting, value]) => {
    const row = baselineSettings[setting];
    if (!row || value === undefined) return [];
    const { area, kind, name = setting } = row;
    const actual = registryValue(device, area, name);
    const read = device.registry?.[area] !== undefined;
    return same(actual, value) ? [] : [{ setting, wanted: { area, name, kind, value }, actual, read }];
  });
}
