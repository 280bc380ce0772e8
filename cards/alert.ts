// One card for one incident, from its opening to its end.

import { findingCatalogue } from '../services/bitlocker/findings.js';
import type { AlertDetail } from '../services/queries/types.js';
import { execute, openDialog, secondary } from './actions.js';
import { checkAgainButton, checkBody, fixCheckButton } from './checks.js';
import { causeLines, consumerList, scanRemark } from './diagnosis.js';
import {
  BOLD,
  type Card,
  card,
  dotted,
  type Elements,
  headline,
  type Moment,
  SMALL,
  SUBTLE,
  text,
  tight,
} from './elements.js';
import { findingLines } from './findings.js';
import { cancelButton, isActive, jobPanel } from './job.js';
import { freeSpace, outlookOf, spaceChart, usageBar, volumeName } from './volume.js';
import { causeTitle, dateOf, formatPlace, listerOf, severityTone, timeOf } from './words.js';

export const SNOOZES = { 4: '4 hours', 24: 'a day', 168: 'a week' } as const;

interface Particulars {
  /** What is wrong, after the device's name. */
  title: string;
  /** The same, once it is over. */
  subject: string;
  body: Elements;
}

function space({ volume, alert, diagnosis, recurring }: AlertDetail, moment: Moment): Particulars {
  if (!volume) return { title: alert.summary, subject: 'disk space', body: [] };
  const { outlook, warning } = volume.status;
  const { when, why } = outlookOf(volume, moment);
  const foreseen = warning?.kind === 'forecast' && volume.free > 0;
  const date = outlook.trend === 'filling' && `Around ${dateOf(outlook.fullAt, moment)}`;
  // The sentence about the cause begins with the rate.
  const trend = foreseen && diagnosis?.growth[0] ? why?.replace(/^Growing .* since/, 'Growing since') : why;
  const lowOrFull = volume.free === 0 ? 'is full' : 'is low on space';
  return {
    title: `${volumeName(volume)} ${foreseen ? 'is filling up' : lowOrFull}`,
    subject: `disk space on ${volumeName(volume)}`,
    body: [
      text([foreseen ? when : freeSpace(volume), { ...BOLD, size: 'Medium' }]),
      tight(text([dotted(!foreseen && when, date, trend), SUBTLE])),
      ...(diagnosis ? causeLines(diagnosis, volume.status) : []),
      recurring &&
        text(
          ['This keeps happening. ', { ...BOLD, color: 'warning' }],
          `It was cleaned up automatically ${recurring.times} times in ${recurring.days} days, so it needs a lasting fix.`,
        ),
      foreseen && text(freeSpace(volume)),
      usageBar(volume),
      spaceChart(volume, volume.samples),
      diagnosis && consumerList('Largest files', diagnosis.files, 3),
      diagnosis && scanRemark(diagnosis, moment),
    ],
  };
}

function bitLocker({ alert, findings }: AlertDetail): Particulars {
  const [worst, ...others] = findings.filter(({ severity }) => severity !== 'advice');
  const kind = worst && findingCatalogue[worst.code];
  const lead = worst
    ? [text([worst.message, BOLD], kind && ` ${kind.explanation}`), kind && text([kind.fix, SUBTLE])]
    : [text(alert.summary)];
  return { title: causeTitle(alert.cause), subject: 'BitLocker', body: [...lead, ...findingLines(others, 3)] };
}

function stale({ device }: AlertDetail, moment: Moment): Particulars {
  const last = device.reportedAt
    ? `Last report: ${timeOf(device.reportedAt, moment)}.`
    : 'It enrolled and never reported.';
  const advice =
    'Its state is unknown until it reports. If it is gone for good, an admin can retire it; its keys stay.';
  return {
    title: 'Stopped reporting',
    subject: 'reporting',
    body: [text([last, BOLD]), tight(text([advice, SUBTLE]))],
  };
}

const siteCheck = ({ alert, check }: AlertDetail, moment: Moment): Particulars => ({
  title: check?.title ?? alert.summary,
  subject: `the check ${alert.subject}`,
  body: check ? checkBody(check, moment) : [],
});

function buttons({ alert, device, job, check }: AlertDetail, snoozed: boolean): Elements {
  const { id, kind, subject } = alert;
  const fix =
    kind === 'space'
      ? openDialog('Fix: free up space', 'cleanup.open', { id: device.id, volumeId: subject })
      : kind === 'check'
        ? check?.hasFix && fixCheckButton(device.id, subject, 'Fix')
        : openDialog('Fix', 'job.open', { id: device.id, intent: 'fix' });
  return [
    kind !== 'silent' && device.source === 'agent' && job?.state !== 'running' && fix,
    !alert.acknowledgedBy && execute('Acknowledge', 'alert.acknowledge', { id }),
    openDialog('Device', 'device.show', { id: device.id }),
    kind === 'check' && secondary(checkAgainButton(device.id, subject)),
    secondary(execute('Take it', 'alert.take', { id })),
    secondary(openDialog('Hand over or add a note', 'alert.open', { id })),
    snoozed && secondary(execute('End the snooze', 'alert.unsnooze', { id })),
    ...Object.entries(SNOOZES).map(([hours, words]) =>
      secondary(execute(`Snooze for ${words}`, 'alert.snooze', { id, hours: Number(hours) })),
    ),
    isActive(job) && secondary(cancelButton(job)),
  ];
}

export function alertCard(view: AlertDetail, moment: Moment): Card {
  const { alert, device, job } = view;
  const { title, subject, body } = { space, bitlocker: bitLocker, silent: stale, check: siteCheck }[alert.kind](
    view,
    moment,
  );
  const where = dotted(
    formatPlace(device),
    device.role === 'server' ? 'Server' : device.user,
    device.source === 'intune' && `From ${listerOf(device)}`,
  );
  const opened = `Opened ${timeOf(alert.openedAt, moment)}`;
  if (alert.resolvedAt !== null) {
    const footer = text([dotted(opened, `Resolved ${timeOf(alert.resolvedAt, moment)}`), SMALL]);
    return card(
      `Resolved: ${device.hostname}, ${subject}`,
      [
        headline('good', 'Resolved', `${device.hostname}: ${subject}`, where),
        text([alert.resolution ?? 'Resolved.', BOLD]),
        job && jobPanel(job, moment),
        footer,
      ],
      [openDialog('Device', 'device.show', { id: device.id })],
    );
  }
  const snoozed =
    (alert.snoozedUntil ?? 0) > moment.now &&
    `Snoozed by ${alert.snoozedBy} until ${timeOf(alert.snoozedUntil ?? 0, moment)}`;
  const handled = dotted(
    alert.assignee && `With ${alert.assignee}`,
    alert.acknowledgedBy && `Acknowledged by ${alert.acknowledgedBy}`,
    snoozed,
  );
  return card(
    `${alert.severity === 'critical' ? 'Critical' : 'Warning'}: ${device.hostname}, ${alert.summary}`,
    [
      headline(severityTone[alert.severity], alert.severity, `${device.hostname}: ${title}`, where),
      ...body,
      job && jobPanel(job, moment),
      alert.note && text([`Note from ${alert.note.by}: `, BOLD], alert.note.text),
      text(handled && [`${handled} · `, { size: 'Small', color: 'accent' }], [opened, SMALL]),
    ],
    buttons(view, Boolean(snoozed)),
  );
}
