// The filters of each listing. They arrive as text, and are the same as flags and as query parameters.
import { z } from 'zod';
import type { Scope } from '../access/types.js';
import { STALE } from '../alerts/stale.js';
import { findingCatalogue } from '../bitlocker/findings.js';
import { choice } from '../model/choice.js';
import { verdicts } from '../model/protocol.js';
import { cleanText } from '../model/text.js';
import { placeName } from '../settings/config.js';
import { alertKindSchema, keysHeldInSchema, roleSchema, severitySchema } from './records.js';

export function wholeNumber(least: number, most: number): z.ZodType<number> {
  const error = `must be a whole number from ${least} to ${most}`;
  const digits = (value: unknown): unknown => (/^\d+$/.test(String(value)) ? Number(value) : value);
  return z.preprocess(digits, z.int({ error }).min(least, error).max(most, error));
}

export const placeFilter = z.object({
  organization: placeName.optional().describe('only this organization'),
  location: placeName.optional().describe('only this location'),
});

const namedFilter = placeFilter.extend({
  name: z
    .string()
    .overwrite((name) => cleanText(name, 255))
    .optional()
    .describe('only hostnames that contain this'),
});

export const complianceFilter = namedFilter.extend({
  verdict: choice(verdicts).optional().describe(verdicts.join(', ')),
  cause: choice([...Object.keys(findingCatalogue), STALE])
    .optional()
    .describe('only devices whose worst finding has this code'),
  role: choice(roleSchema.options).optional().describe('workstation or server'),
  keysHeldIn: choice(keysHeldInSchema.options).optional().describe(keysHeldInSchema.options.join(', ')),
});

export const deviceFilter = complianceFilter.extend({
  state: choice(['active', 'retired', 'all']).optional().describe('active (the default), retired or all'),
});

export const volumeFilter = namedFilter.extend({
  fullWithinDays: wholeNumber(0, 3650).optional().describe('only volumes expected to fill within this many days'),
});

export const alertFilter = namedFilter.extend({
  kind: choice(alertKindSchema.options).optional().describe(alertKindSchema.options.join(', ')),
  severity: choice(severitySchema.options).optional().describe('warning or critical'),
  state: choice(['open', 'resolved', 'all']).optional().describe('open (the default), resolved or all'),
});

export type PlaceFilter = z.infer<typeof placeFilter>;

/** A place that is asked for narrows the scope, and so can never widen it. */
export const narrowed = (scope: Scope, { organization, location }: PlaceFilter): Scope => ({
  allOf: [
    ...scope.allOf,
    [{ organizations: organization ? [organization] : undefined, locations: location ? [location] : undefined }],
  ],
});
