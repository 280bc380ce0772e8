import { DAY, formatterFor, HOUR, MINUTE } from '../model/time.js';
import type { Config } from '../settings/config.js';
import { type MaintenanceWindow, weekdays } from '../settings/policy.js';
import { type PolicyTarget, policyFor } from '../settings/resolve-policy.js';

const WEEK = 7 * DAY;
const WEEKDAY_AND_TIME = { weekday: 'short', hour: 'numeric', minute: 'numeric', hourCycle: 'h23' } as const;

/** The time since Sunday 00:00 on the wall clock. */
function timeOfWeek(now: number, timeZone: string): number {
  const format = formatterFor(WEEKDAY_AND_TIME, timeZone);
  const parts = Object.fromEntries(format.formatToParts(now).map(({ type, value }) => [type, value]));
  const day = (weekdays as readonly string[]).indexOf(parts.weekday ?? '');
  return day * DAY + Number(parts.hour) * HOUR + Number(parts.minute) * MINUTE + (now % MINUTE);
}

function endOf(window: MaintenanceWindow, now: number, timeZone: string): number {
  if (!('days' in window)) return window.from <= now ? window.until : 0;
  const start = Number(window.from.slice(0, 2)) * HOUR + Number(window.from.slice(3)) * MINUTE;
  const since = window.days.map(
    (day) => (timeOfWeek(now, timeZone) - weekdays.indexOf(day) * DAY - start + WEEK) % WEEK,
  );
  return now - Math.min(...since) + Math.round(window.hours * HOUR);
}

/** Until when a snooze or a maintenance window keeps an alert from making noise; null when neither does. */
export function quietUntil(
  config: Config,
  device: PolicyTarget,
  snoozedUntil: number | null,
  now: number,
): number | null {
  const windows = policyFor(config, device).alerts.maintenance;
  const end = Math.max(snoozedUntil ?? 0, ...windows.map((window) => endOf(window, now, config.timeZone)));
  return end > now ? end : null;
}
