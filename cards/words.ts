// How times and states are put into words.

import type { DeviceView } from '../services/fleet/types.js';
import { plural } from '../services/model/text.js';
import { DAY, formatterFor, HOUR, MINUTE } from '../services/model/time.js';
import { titleCase } from '../services/model/title-case.js';
import type { Moment } from './elements.js';

const TIME = {
  weekday: 'short',
  day: 'numeric',
  month: 'short',
  hour: '2-digit',
  minute: '2-digit',
  timeZoneName: 'short',
} as const;
const STYLES = {
  time: TIME,
  timeAndYear: { ...TIME, year: 'numeric' },
  date: { day: 'numeric', month: 'short', year: 'numeric' },
  year: { year: 'numeric' },
} as const;

const format = (style: keyof typeof STYLES, time: number, timeZone: string): string =>
  formatterFor(STYLES[style], timeZone).format(time);

/** A posted card is read for days, so it names a time rather than say "just now". */
export const timeOf = (time: number, { now, timeZone }: Moment): string =>
  format(format('year', time, timeZone) === format('year', now, timeZone) ? 'time' : 'timeAndYear', time, timeZone);
export const dateOf = (time: number, { timeZone }: Moment): string => format('date', time, timeZone);

export function duration(length: number): string {
  if (length < 90 * MINUTE) return plural(Math.max(0, Math.round(length / MINUTE)), 'minute');
  return length < 2 * DAY ? plural(Math.round(length / HOUR), 'hour') : plural(Math.round(length / DAY), 'day');
}

export const count = (number: number): string => number.toLocaleString('en-US');

export { causeTitle, verdictWords } from '../services/bitlocker/verdict-words.js';
export { formatPlace } from '../services/settings/format-place.js';
export { titleCase };

export const severityTone = { critical: 'attention', warning: 'warning', advice: 'default' } as const;

/** Some makers repeat their name in the model. */
export const formatHardware = (make: string | null | undefined, model: string | null | undefined): string =>
  model?.startsWith(make ?? '') ? model : `${make ?? ''} ${model ?? ''}`.trim();

/** Who lists a device that has no agent. Only Intune knows a serial number, or whether it is encrypted. */
export const listerOf = ({ serial, verdict }: Partial<DeviceView>): string =>
  serial || verdict === 'compliant' || verdict === 'non-compliant' ? 'Intune' : 'Entra ID or Intune';
