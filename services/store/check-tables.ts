import type { CheckOutcome } from '../model/check.js';

export interface CheckTables {
  /** Every state of a check that was ever packaged. */
  check_versions: {
    name: string;
    hash: string;
    /** A CheckVersion, as JSON. */
    version: string;
    packaged_at: number;
  };
  /** The latest result of each check that policy has turned on for a device. */
  check_results: {
    device_id: string;
    check_name: string;
    /** Null unless the device has a version that was packaged. */
    hash: string | null;
    outcome: CheckOutcome;
    output: string;
    has_fix: 0 | 1;
    checked_at: number;
  };
}
