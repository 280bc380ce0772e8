// An audit entry as a sentence.
import type { AuditRecord } from '../services/audit/types.js';
import { revealReasons } from '../services/vault/types.js';
import { BOLD, clip, dotted, type Element, type Moment, SMALL, stack, text, tight } from './elements.js';
import { dateOf, timeOf } from './words.js';

/** What was done and what was tried, then the word that leads to the device. */
const DEEDS: Record<string, [did: string, tried: string, link?: string]> = {
  'key.reveal': ['revealed', 'reveal', 'of'],
  'key.escrow': ['stored', 'store', 'of'],
  'key.import': ['imported', 'import', 'for'],
  'key.rotate': ['asked for the rotation of', 'rotate', 'of'],
  'key.join': ['filed', 'file', 'under'],
  'alert.test': ['sent a test alert', 'send a test alert'],
  'webhook.test': ['sent a test event to a webhook', 'send a test event to a webhook'],
  'webhook.send': ['sent an event to a webhook', 'send an event to a webhook'],
  'device.return': ['reported again after the retirement', 'report', 'of'],
  'device.twin': ['noticed a newer twin', 'look for a twin', 'of'],
  'device.recovery-boot': ['noticed a start through recovery', 'explain a start through recovery', 'on'],
  'key.rotate-bulk': ['started a bulk rotation', 'start a bulk rotation'],
  'key.rotate-cancel': ['cancelled a bulk rotation', 'cancel a bulk rotation'],
  'key.raise-limit': ['raised the limit on reveals', 'raise the limit on reveals'],
  'key.reset-limit': ['reset the limit on reveals', 'reset the limit on reveals'],
  'key.find': ['looked for a key', 'look for a key'],
  'key.list': ['listed the keys', 'list the keys'],
  'alert.acknowledge': ['acknowledged an alert', 'acknowledge an alert', 'on'],
  'alert.snooze': ['snoozed an alert', 'snooze an alert', 'on'],
  'alert.unsnooze': ['ended the snooze of an alert', 'end a snooze', 'on'],
  'alert.take': ['took an alert', 'take an alert', 'on'],
  'alert.hand-over': ['handed over an alert', 'hand over an alert', 'on'],
  'alert.note': ['put a note on an alert', 'put a note on an alert', 'of'],
  'job.start': ['started a job', 'start a job', 'on'],
  'job.step': ['reported a step', 'run a step', 'on'],
  'job.done': ['finished a job', 'finish a job', 'on'],
  'job.failed': ['gave up a job', 'finish a job', 'on'],
  'job.cancelled': ['cancelled a job', 'cancel a job', 'on'],
  'job.expired': ['ended a job that had waited too long', 'end a job', 'on'],
  'job.bulk': ['queued fixes', 'queue fixes'],
  'device.enroll': ['enrolled', 'enroll', ''],
  'device.retire': ['retired', 'retire', ''],
  'device.revoke': ['revoked', 'revoke', ''],
  'device.readmit': ['readmitted', 'readmit', ''],
  'device.move': ['moved', 'move', ''],
  'device.merge': ['merged', 'merge', ''],
  'device.assign': ['set the owner', 'set the owner', 'of'],
  'device.exempt': ['exempted', 'exempt', ''],
  'device.unexempt': ['ended the exemption', 'end the exemption', 'of'],
  'device.read': ['looked at', 'look at', ''],
  'device.find': ['looked for a device', 'look for a device'],
  'channel.subscribe': ['subscribed a channel', 'subscribe a channel'],
  'channel.unsubscribe': ['unsubscribed a channel', 'unsubscribe a channel'],
  'policy.change': ['noticed a change of the settings', 'change the settings'],
  'token.create': ['created a token', 'create a token'],
  'token.revoke': ['revoked a token', 'revoke a token'],
  'rollout.halt': ['halted the rollout', 'halt the rollout'],
  'rollout.resume': ['resumed the rollout', 'resume the rollout'],
  'audit.read': ['read the audit log', 'read the audit log'],
  'audit.export': ['exported the audit log', 'export the audit log'],
  'api.read': ['read from the API', 'read from the API'],
  'intune.sync': ['synced with Intune', 'sync with Intune'],
  'database.backup': ['backed up the database', 'back up the database'],
  'database.restore': ['restored the database', 'restore the database'],
};

function deedOf({ action, outcome, hostname, keyId }: AuditRecord): string {
  const [did, tried, link = 'on'] = DEEDS[action] ?? [`did "${action}"`, `do "${action}"`];
  const key = keyId ? `key ${keyId.slice(0, 8)}` : /^key\.(reveal|escrow|import)$/.test(action) && 'a key';
  const device = hostname ? `${link} ${clip(hostname, 64)}`.trim() : link === '' && 'a device';
  const verb = { ok: did, refused: `was not allowed to ${tried}`, failed: `failed to ${tried}` }[outcome];
  return `${[verb, key, device].filter(Boolean).join(' ')}.`;
}

/** A reveal's reason is recorded with its code, like "locked-out: INC42". */
export const reasonInWords = (reason: string): string =>
  reason.replace(/^[a-z-]+/, (code) =>
    Object.hasOwn(revealReasons, code) ? revealReasons[code as keyof typeof revealReasons] : code,
  );

export function auditLines(entry: AuditRecord, moment: Moment): Element {
  const reason = entry.reason && reasonInWords(entry.reason);
  // A change of the settings records a date as milliseconds.
  const detail =
    entry.action === 'policy.change'
      ? entry.detail
          ?.replace(/(?<=until[^;]*)\b\d{13}\b/g, (time) => dateOf(Number(time), moment))
          .replaceAll(' -> ', ' to ')
      : entry.detail;
  const why = clip(dotted(reason && `Reason: ${reason}`, detail), 240);
  return stack([
    text(
      [`${clip(entry.actor, 80)} `, BOLD],
      [deedOf(entry), { color: entry.outcome === 'ok' ? 'default' : 'attention' }],
    ),
    tight(text([dotted(timeOf(Date.parse(entry.at), moment), `entry ${entry.seq}`), SMALL])),
    why && tight(text([why, SMALL])),
  ]);
}
