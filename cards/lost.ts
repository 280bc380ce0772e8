// A lost device: marking it, the statement about it, and finding it again.
import type { DeviceView } from '../services/fleet/types.js';
import type { Statement } from '../services/history/types.js';
import { wallClock } from '../services/model/time.js';
import { execute } from './actions.js';
import { BOLD, type Card, card, clip, dotted, headline, type Moment, SMALL, section, text } from './elements.js';
import { formatPlace } from './words.js';

const LINES = 5;

const about = (device: DeviceView): string =>
  dotted(formatPlace(device), device.serial?.toUpperCase(), device.owner && `Owner ${device.owner}`);

/** `day` and `time` are what the inputs start with, like 2026-09-30 and 14:00. */
export function lossCard(
  device: DeviceView,
  { day, time }: { day: string; time: string },
  { now, timeZone }: Moment,
): Card {
  const title = `Mark ${clip(device.hostname, 64)} as lost?`;
  const max = wallClock(now, timeZone).slice(0, 10);
  return card(
    title,
    [
      headline('warning', 'Please confirm', title, about(device)),
      text(
        'You get a statement for the insurer or the regulator. Self-service for the device ends, revealing its keys needs approval, and the admins are told if it reports again.',
      ),
      {
        type: 'Input.Date',
        id: 'day',
        label: 'The day it was lost',
        isRequired: true,
        errorMessage: 'Choose the day.',
        max,
        ...(day && { value: day }),
      },
      { type: 'Input.Time', id: 'time', label: `The time, if known (${timeZone})`, ...(time && { value: time }) },
      text(['Without a time, the statement is about the end of that day.', SMALL]),
    ],
    [execute('Mark as lost', 'loss.mark', { id: device.id })],
  );
}

export function foundCard(device: DeviceView): Card {
  const title = `Mark ${clip(device.hostname, 64)} as found?`;
  return card(
    title,
    [
      headline('warning', 'Please confirm', title, about(device)),
      text('Self-service and the usual rules for its keys apply again. Its history keeps the loss.'),
    ],
    [execute('Mark as found', 'loss.end', { id: device.id })],
  );
}

export function statementCard({ deviceId: id, hostname, outcome, conclusion, parts }: Statement): Card {
  const shown = (lines: string[]): string[] =>
    lines.length > LINES ? [...lines.slice(0, LINES - 1), `The file has ${lines.length - LINES + 1} more.`] : lines;
  return card(
    `Statement on ${hostname}: ${conclusion}`,
    [
      headline(outcome, 'Statement on a lost device', clip(hostname, 64)),
      text([conclusion, BOLD]),
      ...parts.map(({ label, lines }) =>
        section(
          label,
          shown(lines).map((line) => text(clip(line, 240))),
        ),
      ),
    ],
    [execute('Send as a file', 'loss.statement', { id }), execute('It was found', 'loss.end', { id })],
  );
}
