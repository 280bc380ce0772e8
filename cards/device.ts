import type { AlertView } from '../services/alerts/types.js';
import { cipherNames, protectorNames } from '../services/bitlocker/display-names.js';
import type { DeviceView, VolumeView } from '../services/fleet/types.js';
import type { BitLockerState, Volume } from '../services/model/report.js';
import { plural } from '../services/model/text.js';
import { MINUTE } from '../services/model/time.js';
import { systemName } from '../services/model/windows-version.js';
import type { DeviceDetail } from '../services/queries/types.js';
import { checksSection } from './checks.js';
import { deviceButtons, SHOWN_VOLUMES } from './device-buttons.js';
import {
  BOLD,
  type Card,
  card,
  clip,
  dotted,
  type Element,
  type Elements,
  fact,
  GAP,
  headline,
  type Moment,
  SMALL,
  SUBTLE,
  section,
  stack,
  type Tone,
  text,
  tight,
} from './elements.js';
import { findingLines } from './findings.js';
import { jobPanel } from './job.js';
import { formatKeysHeldIn } from './keys.js';
import { dataDrivesNote } from './lists.js';
import { freeSpace, outlookOf, usageBar, volumeName, volumeTone } from './volume.js';
import {
  dateOf,
  duration,
  formatHardware,
  formatPlace,
  listerOf,
  severityTone,
  timeOf,
  verdictWords,
} from './words.js';

const SHOWN_ALERTS = 3;

function encryption({ status, protection, locked, method, percent, protectors }: BitLockerState): string {
  if (locked) return 'Locked';
  if (!status) return 'Encryption unknown';
  if (status === 'FullyDecrypted') return 'Not encrypted';
  if (!status.startsWith('FullyEncrypted'))
    return `${status.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}, ${Math.floor(percent ?? 0)}%`;
  const cipher = method && method in cipherNames ? ` (${cipherNames[method as keyof typeof cipherNames]})` : '';
  const names = [...new Set(protectors?.map(({ type }) => protectorNames[type]))];
  const unlocked = names.length > 0 ? `, with ${new Intl.ListFormat('en-GB').format(names)}` : '';
  const caveat = protection === 'On' ? '' : `. Protection is ${protection === 'Off' ? 'suspended' : 'unknown'}`;
  return `Encrypted${cipher}${unlocked}${caveat}`;
}

function volumeLines(reported: Volume | undefined, space: VolumeView | undefined, moment: Moment): Element {
  const name = clip(volumeName({ mountPoint: reported?.mountPoint ?? space?.mountPoint ?? null }), 40);
  const outlook = space && outlookOf(space, moment);
  return stack([
    text([`${name}${reported?.label ? ` (${clip(reported.label, 40)})` : ''}${GAP}`, BOLD], space && freeSpace(space)),
    space && usageBar(space),
    space &&
      outlook &&
      tight(
        text([
          dotted(outlook.when, outlook.why),
          { size: 'Small', color: volumeTone(space), isSubtle: !space.status.warning },
        ]),
      ),
    reported?.bitLocker && tight(text([encryption(reported.bitLocker), SMALL])),
  ]);
}

function volumes({ state, volumes: spaces }: DeviceDetail, moment: Moment): Elements {
  const reported = (state?.volumes ?? []).filter(
    ({ id, bitLocker, purpose }) => (bitLocker && !purpose) || spaces.some((space) => space.id === id),
  );
  const pairs = [
    ...reported.map((volume) => [volume, spaces.find(({ id }) => id === volume.id)] as const),
    ...(state ? [] : spaces).map((space) => [undefined, space] as const),
  ].sort((a, b) => Number(Boolean(b[1]?.status.warning)) - Number(Boolean(a[1]?.status.warning)));
  const more = pairs.length > SHOWN_VOLUMES && text([`And ${pairs.length - SHOWN_VOLUMES} more.`, SMALL]);
  return [...pairs.slice(0, SHOWN_VOLUMES).map(([volume, space]) => volumeLines(volume, space, moment)), more];
}

function about({ device, state, keys }: DeviceDetail, moment: Moment): Elements {
  const facts = state?.device;
  const source = device.source === 'intune' ? listerOf(device) : 'the agent';
  const age = moment.now - (device.reportedAt ?? 0);
  const seen =
    device.reportedAt &&
    `${timeOf(device.reportedAt, moment)}${age >= MINUTE ? ` (${duration(age)} ago)` : ''}, from ${source}`;
  const hardware = dotted(
    formatHardware(facts?.manufacturer, facts?.model),
    device.serial && `serial ${device.serial.toUpperCase()}`,
    facts?.assetTag && `asset tag ${facts.assetTag}`,
  );
  const tpm = facts?.tpm?.present
    ? `TPM ${facts.tpm.version ?? 'present'}${facts.tpm.ready === false ? ', not ready' : ''}`
    : facts?.tpm?.present === false && 'No TPM';
  const firmware = dotted(
    tpm,
    typeof facts?.secureBoot === 'boolean' && `Secure Boot ${facts.secureBoot ? 'on' : 'off'}`,
  );
  return [
    fact('Last report', seen || 'Never'),
    device.owner && fact('Owner', device.owner),
    device.user && fact('User', device.user),
    hardware && fact('Hardware', clip(hardware, 200)),
    facts?.os &&
      fact(
        'System',
        dotted(
          systemName(facts.os),
          facts.os.build && `build ${facts.os.build}`,
          facts.agentVersion && `agent ${facts.agentVersion}`,
        ),
      ),
    firmware && fact('Firmware', firmware),
    ...keys
      .filter((key) => key.state !== 'earlier')
      .slice(0, 3)
      .map((key) =>
        fact(
          'Key',
          [key.keyId.slice(0, 8), { fontType: 'Monospace' }],
          [` ${dotted(clip(key.mountPoint ?? '', 40), formatKeysHeldIn(key))}`, SUBTLE],
        ),
      ),
  ];
}

/** What the verdict rests on, where that is not a fresh report from the agent. */
function provenance(device: DeviceView): Element | false {
  const { source, cause, verdict } = device;
  const stale = source === 'intune' ? `It has stopped syncing with ${listerOf(device)}.` : 'It has stopped reporting.';
  if (cause === 'silent')
    return text([`${stale} What follows is its last known state.`, { ...BOLD, color: 'warning' }]);
  if (source !== 'intune') return false;
  const state =
    cause === 'unencrypted'
      ? 'reports it as not encrypted'
      : verdict === 'compliant'
        ? 'reports it as encrypted'
        : 'knows it';
  return text([`${listerOf(device)} ${state}. `, BOLD], 'Install the agent for details and fixes.');
}

/** What an admin has decided about the device, or has yet to decide. */
function standing({ device, twinId }: DeviceDetail, moment: Moment): Elements {
  const warning = (words: string): Element => text([words, { ...BOLD, color: 'warning' }]);
  return [
    device.lostAt !== null &&
      warning(`Lost on ${dateOf(device.lostAt, moment)}. It has no self-service, and its keys need approval.`),
    device.revokedAt !== null &&
      warning(
        `Revoked on ${dateOf(device.revokedAt, moment)}. It can neither report nor enroll until an admin readmits it.`,
      ),
    twinId && warning(`${twinId === device.id ? 'A newer' : 'An older'} device seems to be the same machine.`),
  ];
}

function alertLines(
  { severity, summary, assignee, acknowledgedBy, snoozedUntil, note }: AlertView,
  moment: Moment,
): Element {
  const handled = dotted(
    assignee ? `With ${assignee}` : acknowledgedBy && `Acknowledged by ${acknowledgedBy}`,
    snoozedUntil && snoozedUntil > moment.now && `Snoozed until ${timeOf(snoozedUntil, moment)}`,
    note && `${note.by}: ${note.text}`,
  );
  return stack([
    text(
      [severity === 'critical' ? 'Critical alert: ' : 'Warning: ', { ...BOLD, color: severityTone[severity] }],
      clip(summary, 100),
    ),
    handled && tight(text([clip(handled, 120), SMALL])),
  ]);
}

function statusOf({ verdict, retiredAt, revokedAt }: DeviceView): { label: string; tone: Tone } {
  if (revokedAt !== null) return { label: retiredAt === null ? 'Revoked' : 'Retired and revoked', tone: 'warning' };
  return retiredAt === null ? verdictWords[verdict] : { label: 'Retired', tone: 'default' };
}

/** `shared` is for a card that a person puts into any conversation, where the bot may not be: it has no buttons, keys or notes. */
export function deviceCard(detail: DeviceDetail, moment: Moment, shared = false): Card {
  const { device, state, job, exemption } = detail;
  const status = statusOf(device);
  const [urgent] = detail.alerts;
  // The BitLocker verdict alone would put a green "Compliant" over a drive that is nearly full.
  const leads = urgent && device.revokedAt === null && detail.alerts.some(({ kind }) => kind !== 'bitlocker');
  const { label, tone } = leads
    ? { label: plural(detail.alerts.length, 'open alert'), tone: severityTone[urgent.severity] }
    : status;
  const hasDataDrive = state?.volumes.some(
    ({ bitLocker, driveType }) => bitLocker?.volumeType === 'Data' && driveType === 'Fixed',
  );
  const findings = state?.findings ?? [];
  return card(
    `${device.hostname}: ${label}`,
    [
      headline(
        tone,
        label,
        device.hostname,
        dotted(
          formatPlace(device),
          device.role === 'server' && 'Server',
          device.sharesToken && 'Shares its token with another machine',
        ),
      ),
      ...detail.alerts
        .slice(0, SHOWN_ALERTS)
        .map((alert) => alertLines(shared ? { ...alert, note: null } : alert, moment)),
      detail.alerts.length > SHOWN_ALERTS && text([`And ${detail.alerts.length - SHOWN_ALERTS} more.`, SMALL]),
      leads && text(['BitLocker: ', BOLD], [status.label, { color: status.tone }]),
      ...standing(detail, moment),
      provenance(device),
      device.verdict === 'exempt' &&
        exemption &&
        text(`Exempt until ${dateOf(exemption.until, moment)}: ${exemption.reason}`),
      ...findingLines(
        findings.filter(({ severity }) => severity !== 'advice'),
        3,
      ),
      job && jobPanel({ ...job, attempts: job.attempts.slice(-3) }, moment),
      section('Volumes', [
        ...volumes(detail, moment),
        dataDrivesNote(hasDataDrive && !detail.coversDataDrives && 'everywhere'),
      ]),
      section(
        'Advice',
        findingLines(
          findings.filter(({ severity }) => severity === 'advice'),
          3,
        ),
      ),
      checksSection(detail.checks ?? []),
      section('About', about(shared ? { ...detail, keys: [] } : detail, moment)),
    ],
    shared ? [] : deviceButtons(detail),
  );
}
