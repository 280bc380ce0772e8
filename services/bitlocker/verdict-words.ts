// Verdicts and their causes as people read them, on cards and on pages.
import { checkOfCause } from '../model/check.js';
import type { Verdict } from '../model/protocol.js';
import { findingCatalogue } from './findings.js';

export const verdictWords: Record<
  Verdict,
  { label: string; tone: 'good' | 'attention' | 'warning' | 'accent' | 'default' }
> = {
  compliant: { label: 'Compliant', tone: 'good' },
  'non-compliant': { label: 'Not compliant', tone: 'attention' },
  unknown: { label: 'Unknown', tone: 'warning' },
  unsupported: { label: 'Unsupported', tone: 'accent' },
  exempt: { label: 'Exempt', tone: 'default' },
};

const OTHER_CAUSES: Record<string, string> = { silent: 'Stopped reporting', 'low-space': 'Running out of space' };

export const causeTitle = (cause: string): string =>
  findingCatalogue[cause]?.title ??
  OTHER_CAUSES[cause] ??
  (checkOfCause(cause) ? `Failing the check ${checkOfCause(cause)}` : cause);
