// Lines of lists. Pressing one opens its device.

import { describeGoal } from '../services/bitlocker/describe.js';
import type { CheckView } from '../services/model/check.js';
import type { AlertListing, DeviceListing, JobListing, VolumeListing } from '../services/queries/types.js';
import { openDialog } from './actions.js';
import { checkTone, checkWords } from './checks.js';
import type { Tone } from './elements.js';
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
import { causeTitle, formatPlace, listerOf, severityTone, timeOf, verdictWords } from './words.js';

const NAME_LENGTH = 64;

function row(deviceId: string, hostname: string, [state, style]: Exclude<Run, string>, detail: string): Element {
  const name: Run = [`${clip(hostname, NAME_LENGTH)}${GAP}`, { ...BOLD, color: 'accent' }];
  const lines = [text(name, [clip(state, 160), style]), detail && tight(text([clip(detail, 120), SMALL]))];
  return near(stack(lines, { selectAction: openDialog('Device', 'device.show', { id: deviceId }) }));
}

/** `finding` is the one that the list is about, which need not be the device's worst. */
export function deviceRow(device: DeviceListing & { retiredAt?: number | null }, finding?: string): Element {
  const { label, tone } = verdictWords[device.verdict];
  const state = device.cause && device.verdict !== 'exempt' ? causeTitle(device.cause) : label;
  return row(
    device.id,
    device.hostname,
    device.retiredAt ? ['Retired', {}] : [state, { color: tone }],
    dotted(
      finding && finding !== device.cause && causeTitle(finding),
      formatPlace(device),
      device.source === 'intune' && `From ${listerOf(device)}`,
    ),
  );
}

/** A device in a list that is about checks. Pressing it opens the first of those results. */
export function checkRow({ id, hostname }: DeviceListing, check: CheckView, others: CheckView[]): Element {
  const state = [check, ...others].map(checkWords).join(', ');
  return {
    ...row(id, hostname, [state, { color: checkTone(check) }], check.output || check.title),
    selectAction: openDialog('Check', 'check.show', { id, name: check.name }),
  };
}

export function alertRow(alert: AlertListing): Element {
  const open = alert.resolvedAt === null;
  const detail = dotted(
    formatPlace(alert),
    open &&
      (alert.assignee ? `With ${alert.assignee}` : alert.acknowledgedBy && `Acknowledged by ${alert.acknowledgedBy}`),
    !open && alert.summary,
  );
  return row(
    alert.deviceId,
    alert.hostname,
    open ? [alert.summary, { color: severityTone[alert.severity] }] : ['Resolved', { color: 'good' }],
    detail,
  );
}

export function volumeRow(volume: VolumeListing, moment: Moment): Element {
  const { organization, location, status } = volume;
  const space = `${clip(volumeName(volume), 40)} ${freeSpace(volume)}`;
  const place = organization && location && formatPlace({ organization, location });
  const [state, detail] =
    status.outlook.trend === 'filling'
      ? [outlookOf(volume, moment).when, dotted(space, place)]
      : [space, dotted(place)];
  return row(volume.deviceId, volume.hostname, [state, { color: volumeTone(volume) }], detail);
}

const JOB_STATES: Record<JobListing['state'], [string, Tone]> = {
  queued: ['waiting for its turn', 'default'],
  running: ['running', 'accent'],
  done: ['done', 'good'],
  failed: ['failed', 'attention'],
  cancelled: ['cancelled', 'default'],
  expired: ['expired', 'warning'],
};

export function jobRow(job: JobListing, moment: Moment): Element {
  const [state, color] = JOB_STATES[job.state];
  const detail = dotted(`Requested by ${job.requestedBy}, ${timeOf(job.createdAt, moment)}`, job.note);
  return row(job.deviceId, job.hostname, [`${describeGoal(job.goal)}: ${state}`, { color }], detail);
}
