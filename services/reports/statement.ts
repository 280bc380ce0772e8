// What can be said of a lost device, to an insurer or a regulator. It claims no more than the reports show.
import { authorize } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { currentCheckpoint } from '../audit/checkpoints.js';
import { auditReading } from '../audit/write.js';
import { describeVolume, deviceProtection, type Protection, protectionWords } from '../bitlocker/protection.js';
import { SILENT } from '../fleet/changes.js';
import { deviceById } from '../fleet/devices.js';
import { lastReportBefore, spanAt, timelineOf } from '../history/device.js';
import type { LastReport, Span, Statement, Timeline } from '../history/types.js';
import { sealHistory } from '../history/upkeep.js';
import { Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import { DAY, formatTime, HOUR, isoTime, MINUTE, wallClock } from '../model/time.js';
import { formatPlace } from '../settings/format-place.js';
import type { Context } from '../store/context.js';
import { type KeyRow, keysOfDevice } from '../vault/keys.js';

interface Evidence {
  timeline: Timeline;
  lostAt: number;
  /** The state at the time of the loss. */
  span: Span;
  /** What the last report before the loss showed. */
  shown: Protection;
  last: LastReport;
  time(time: number): string;
  day(time: number): string;
}

/** Rounded up, so that a report never seems fresher than it was. */
function ageOf(length: number): string {
  if (length <= 90 * MINUTE) return plural(Math.max(1, Math.ceil(length / MINUTE)), 'minute');
  return length <= 2 * DAY ? plural(Math.ceil(length / HOUR), 'hour') : plural(Math.ceil(length / DAY), 'day');
}

const stateWords = (protection: Protection): string =>
  `its state was: ${protectionWords[protection].replace(/^./, (first) => first.toLowerCase())}`;

const isUnheard = ({ cause, retired }: Span): boolean => cause === SILENT || retired;
const ageWords = ({ last, lostAt }: Evidence): string =>
  `${last.exact ? '' : 'at most '}${ageOf(lostAt - last.at)} before the loss`;

function reportLines(evidence: Evidence): string[] {
  const { last, span, time } = evidence;
  const when = last.exact
    ? `${time(last.at)}, ${ageWords(evidence)}.`
    : `No earlier than ${time(last.at)}, ${ageWords(evidence)}. Reports that change nothing are not kept one by one.`;
  return [
    when,
    ...(isUnheard(span) ? ['It had stopped reporting, so its state at the time of the loss is unknown.'] : []),
  ];
}

function unbrokenLines({ timeline: { spans }, span, shown, time }: Evidence): string[] {
  if (shown !== 'protected' && shown !== 'partial') return ['The reports do not show it protected up to the loss.'];
  const earlier = spans.filter(({ at, deviceId }) => at <= span.at && deviceId === span.deviceId);
  const heard = earlier.slice(0, earlier.findLastIndex((one) => !isUnheard(one)) + 1);
  const holds = (one: Span, n: number): boolean =>
    !isUnheard(one) && [shown, 'protected'].includes(one.protection) && (heard[n + 1]?.at ?? one.until) === one.until;
  const broken = heard.findLastIndex((one, n) => !holds(one, n));
  const [before, first] = [heard[broken], heard[broken + 1]];
  if (!first) return ['History does not reach back to that report.'];
  const since = `${shown === 'partial' ? 'The system drive, in' : 'In'} every report from ${time(first.at)} up to that one.`;
  if (!before || before.reportedAt === null || before.until !== first.at) return [since, 'Its history begins there.'];
  const why = isUnheard(before) ? 'it was not reporting, so its state is unknown' : stateWords(before.protection);
  return [since, `Before that, from ${time(before.at)}, ${why}.`];
}

const recoveryKeysIn = ({ volumes }: Span): string[] =>
  volumes.flatMap(({ protectors }) => protectors).flatMap(({ id, type }) => (type === 'RecoveryPassword' ? id : []));

/** Only an agent's report shows that. A key that Entra has stopped listing may still be on the drive. */
const hadLeft = ({ key_id, replaced_at }: KeyRow, span: Span, time: number): boolean =>
  span.source === 'agent' && (replaced_at ?? Infinity) <= time && !recoveryKeysIn(span).includes(key_id);

function keyLines({ timeline, span, lostAt, time }: Evidence, keys: KeyRow[], revealed: KeyRow[]): string[] {
  const short = (id: string): string => id.slice(0, 8);
  const unheld = recoveryKeysIn(span).filter((id) => !keys.some(({ key_id }) => key_id === id));
  const replaced = new Set(
    keys.filter((key) => key.revealed_at !== null && !revealed.includes(key)).map(({ key_id }) => key_id),
  );
  const lines = revealed.map((key) => {
    const [revealedAt, replacedAt] = [key.revealed_at ?? 0, key.replaced_at];
    const opens =
      replacedAt !== null && hadLeft(key, timeline.spans.at(-1) ?? span, replacedAt)
        ? `It may have opened the drive at the time of the loss, and was replaced on ${time(replacedAt)}.`
        : 'It may still open the drive.';
    return `Key ${short(key.key_id)} was revealed, last on ${time(revealedAt)}, ${revealedAt > lostAt ? 'after' : 'before'} the loss. ${opens}`;
  });
  return [
    ...(lines.length > 0 ? new Set(lines) : ['No key that still opens it was ever revealed through Drivewarden.']),
    ...(replaced.size > 0
      ? [`${plural(replaced.size, 'earlier key')} had been revealed, and had left the drive before the loss.`]
      : []),
    ...unheld.map((id) => `Key ${short(id)} is not held by Drivewarden, which cannot say who has seen it.`),
    'Copies of a key in Entra, Active Directory, a file or on paper can be read without Drivewarden knowing.',
  ];
}

function laterLines({ device, spans }: Timeline, lostAt: number, time: Evidence['time']): string[] {
  if ((device.reportedAt ?? 0) <= lostAt) return ['It has not reported since.'];
  const states = spans.filter(
    (span) => span.at > lostAt && !isUnheard(span) && !['protected', 'listed'].includes(span.protection),
  );
  const worse = states[0] ? [`On ${time(states[0].at)} ${stateWords(states[0].protection)}.`] : [];
  return [`It has reported since the loss, last on ${time(device.reportedAt ?? 0)}.`, ...worse];
}

/** A loss is often known only to the day, and is then dated at the day's end. */
function sameDayDoubt({ timeline, span, shown, lostAt, time, day }: Evidence): string | false {
  const other = timeline.spans.findLast(
    ({ at, until, protection, reportedAt }) =>
      at < span.at && reportedAt !== null && protection !== shown && day((until ?? at) - 1) === day(lostAt),
  );
  return (
    other !== undefined && `Earlier that day, until ${time(other.until ?? other.at)}, ${stateWords(other.protection)}.`
  );
}

function conclusionOf(evidence: Evidence, revealed: KeyRow[]): Pick<Statement, 'outcome' | 'conclusion'> {
  const { shown, span, timeline, lostAt } = evidence;
  const doubts = [
    sameDayDoubt(evidence),
    isUnheard(span) && 'It had stopped reporting, so its state at the loss is unknown.',
    (timeline.device.reportedAt ?? 0) > lostAt && laterLines(timeline, lostAt, evidence.time).join(' '),
    revealed.length > 0 && 'A recovery key that may open it has been revealed.',
  ].filter(Boolean);
  const conclusion = [`At its last report, ${ageWords(evidence)}, ${stateWords(shown)}.`, ...doubts].join(' ');
  if (shown === 'protected' && doubts.length === 0) return { outcome: 'good', conclusion };
  return { outcome: ['unencrypted', 'suspended', 'converting'].includes(shown) ? 'attention' : 'warning', conclusion };
}

/** What a device told Intune before the loss can reach history after it, with the next sync. */
function spanAtLoss(timeline: Timeline, lostAt: number): Span | undefined {
  const known = lostAt >= timeline.historyStart ? spanAt(timeline, lostAt) : undefined;
  if (known?.source !== 'intune') return known;
  const isNewer = ({ reportedAt }: Span): boolean =>
    reportedAt !== null && reportedAt > (known.reportedAt ?? 0) && reportedAt <= lostAt;
  return timeline.spans.findLast((one) => one.at > lostAt && !isUnheard(one) && isNewer(one)) ?? known;
}

async function findingsOf(
  context: Context,
  timeline: Timeline,
  lostAt: number,
  time: Evidence['time'],
): Promise<Pick<Statement, 'outcome' | 'conclusion' | 'parts'>> {
  const span = spanAtLoss(timeline, lostAt);
  const last = span && (await lastReportBefore(context, span, lostAt));
  if (!span || !last) {
    const start = Math.max(
      timeline.historyStart,
      timeline.spans.find(({ reportedAt }) => reportedAt !== null)?.at ?? Infinity,
    );
    const why = start === Infinity ? 'It has never reported' : `Its history starts on ${time(start)}`;
    return { outcome: 'warning', conclusion: `${why}, so nothing is known of its state before the loss.`, parts: [] };
  }
  const shown =
    span.source === 'agent'
      ? deviceProtection(span.volumes, span.incomplete)
      : (timeline.spans.findLast((one) => one.at <= span.at && !isUnheard(one))?.protection ?? 'unknown');
  const day = (one: number): string => wallClock(one, context.config.timeZone).slice(0, 10);
  const evidence = { timeline, lostAt, span, shown, last, time, day };
  const keys = await keysOfDevice(context, timeline.device.id);
  const revealed = keys.filter((key) => key.revealed_at !== null && !hadLeft(key, span, lostAt));
  const drives =
    span.source === 'agent'
      ? span.volumes.map(describeVolume)
      : ['It had no agent. Intune says only whether a device is encrypted, and not whether protection is on.'];
  const parts = [
    { label: 'Last report', lines: reportLines(evidence) },
    { label: 'Drives and protectors', lines: drives.length > 0 ? drives : ['The report showed no BitLocker state.'] },
    { label: 'Protected without a break', lines: unbrokenLines(evidence) },
    ...(span.exemption
      ? [{ label: 'Exemption', lines: [`Until ${time(span.exemption.until)}: ${span.exemption.reason}`] }]
      : []),
    { label: 'Recovery keys', lines: keyLines(evidence, keys, revealed) },
  ];
  return { ...conclusionOf(evidence, revealed), parts };
}

export async function lossStatement(context: Context, actor: Actor, deviceId: string): Promise<Statement> {
  const device = await deviceById(context, deviceId);
  const event = { action: 'device.statement', device };
  const scope = await authorize(context, actor, 'manage', event);
  const { hostname, serial, lost_at: lostAt } = device;
  if (lostAt === null) throw new Failure('conflict', `${hostname} is not marked as lost.`);
  await sealHistory(context);
  const time = (one: number): string => formatTime(one, context.config.timeZone);
  const timeline = await timelineOf(context, scope, device);
  const { parts, ...summary } = await findingsOf(context, timeline, lostAt, time);
  await auditReading(context, actor, { ...event, detail: `lost at ${isoTime(lostAt)}: ${summary.conclusion}` });
  const basis = [
    "The device's own reports. They do not show what changed after the last one, whether it was switched on or unlocked when it was lost, or who knew its PIN or sign-in password.",
    `Issued on ${time(context.clock())} by ${actor.name}.`,
    `Audit checkpoint ${await currentCheckpoint(context)}`,
  ];
  return {
    deviceId,
    hostname,
    lostAt,
    ...summary,
    parts: [
      {
        label: 'Device',
        lines: [
          [hostname, serial && `serial number ${serial.toUpperCase()}`, formatPlace(device)].filter(Boolean).join(', '),
        ],
      },
      { label: 'Lost by', lines: [`${time(lostAt)}, as stated by an admin.`] },
      ...parts,
      { label: 'After the loss', lines: laterLines(timeline, lostAt, time) },
      { label: 'Basis', lines: basis },
    ],
  };
}
