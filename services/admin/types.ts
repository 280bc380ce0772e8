import type { DeviceView } from '../fleet/types.js';

/** Two devices that seem to be one machine. A merge keeps the newer. */
export interface Twins {
  older: DeviceView;
  newer: DeviceView;
}
