// Lines of lists. Pressing one opens its device.
import type { AlertListing, DeviceListing, FillingVolume } from '../services/queries/types.js';
import { openDialog } from './actions.js';
import {
  BOLD,
  clip,
  dotted,
  type Element,
  GAP,
  type Moment,
  near,
  type Run,
  SMALL,
  stack,
  text,
  tight,
} from './elements.js';
import { freeSpace, outlookOf, volumeName, volumeTone } from './volume.js';
import { causeTitle, formatPlace, severityTone, verdictWords } from './words.js';

const NAME_LENGTH = 64;

function row(deviceId: string, hostname: string, [state, style]: Exclude<Run, string>, detail: string): Element {
  const name: Run = [`${clip(hostname, NAME_LENGTH)}${GAP}`, { ...BOLD, color: 'accent' }];
  const lines = [text(name, [clip(state, 160), style]), detail && tight(text([clip(detail, 120), SMALL]))];
  return near(stack(lines, { selectAction: openDialog('Device', 'device.show', { id: deviceId }) }));
}

export function deviceRow(device: DeviceListing): Element {
  const { label, tone } = verdictWords[device.verdict];
  const state = device.cause && device.verdict !== 'exempt' ? causeTitle(device.cause) : label;
  return row(
    device.id,
    device.hostname,
    [state, { color: tone }],
    dotted(formatPlace(device), device.source === 'intune' && 'From Intune'),
  );
}

export function alertRow(alert: AlertListing): Element {
  const open = alert.resolvedAt === null;
  const detail = dotted(formatPlace(alert), open && alert.acknowledgedBy && `Acknowledged by ${alert.acknowledgedBy}`);
  return row(
    alert.deviceId,
    alert.hostname,
    open ? [alert.summary, { color: severityTone[alert.severity] }] : ['Resolved', { color: 'good' }],
    detail,
  );
}

export const fillingRow = (volume: FillingVolume, moment: Moment): Element =>
  row(
    volume.deviceId,
    volume.hostname,
    [outlookOf(volume, moment).when, { color: volumeTone(volume) }],
    `${clip(volumeName(volume), 40)} ${freeSpace(volume)}`,
  );
