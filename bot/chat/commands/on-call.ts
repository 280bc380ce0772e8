// Orders about a device's alerts, and orders that lead to a job.
import { offerCard } from '../../../cards/offer.js';
import { timeOf } from '../../../cards/words.js';
import { acknowledge, addNote, handOver, snooze, take, unsnooze } from '../../../services/alerts/respond.js';
import type { Device } from '../../../services/fleet/types.js';
import { Failure } from '../../../services/model/errors.js';
import { plural } from '../../../services/model/text.js';
import { DAY, HOUR } from '../../../services/model/time.js';
import { deviceDetail } from '../../../services/queries/device.js';
import { readPage } from '../../../services/queries/pages.js';
import { parsePeriod } from '../../../services/queries/periods.js';
import { where } from '../../../services/queries/query.js';
import type { AlertListing } from '../../../services/queries/types.js';
import { showQuery } from '../../answers.js';
import type { Turn } from '../../turn.js';
import { recall } from '../memory.js';
import type { Command, Request } from './command.js';
import { order } from './target.js';

const LONGEST_SNOOZE = 90 * DAY;

async function alertsOf({ context, actor }: Turn, device: Device, { query }: Request): Promise<AlertListing[]> {
  const conditions = [...query.where.filter(({ filter }) => filter !== 'role'), where('device', device.id)];
  const { items } = await readPage(context, actor, { subject: 'alerts', where: conditions }, { page: 0, size: 50 });
  const drive = query.where.find(({ filter }) => filter === 'drive');
  const isOnDrive = ({ summary }: AlertListing): boolean =>
    drive?.values.some((letter) => summary.toLowerCase().startsWith(`${letter}:`)) ?? true;
  return items.filter((alert) => isOnDrive(alert) !== Boolean(drive?.not));
}

/** `prepare` checks the request, and gives what to do to each alert and the words for having done it. */
const onAlerts = (
  action: string,
  prepare: (turn: Turn, request: Request) => { each(id: string): Promise<void>; done: string; after?: string },
): ReturnType<typeof order> =>
  order('fix', action, async (turn, device, request) => {
    const { each, done, after = '' } = prepare(turn, request);
    const alerts = await alertsOf(turn, device, request);
    if (alerts.length === 0)
      return `${device.hostname} has no such open alert, so there is nothing to ${request.opening.join(' ')}.`;
    for (const { id } of alerts) await each(id);
    return `${done} ${plural(alerts.length, 'alert')} on ${device.hostname}${after}: ${alerts.map(({ summary }) => summary).join('; ')}.`;
  });

function snoozeEnd({ moment }: Turn, text = 'for 1 day'): number {
  const named = /^(until|till) /.test(text);
  const period = parsePeriod(text.replace(/^(until|till) /, ''), moment, 'future');
  const end = named && (period?.since ?? 0) > moment.now ? period?.since : period?.until;
  if (end && end > moment.now && end <= moment.now + LONGEST_SNOOZE) return end;
  throw new Failure('invalid', 'A snooze must end within the next 90 days. Say it like "snooze SQL01 for 2 days".');
}

/** The sentence was read in lower case; a note keeps its capitals. */
function asTyped({ text, rest }: Request): string {
  const [first = ''] = rest.split(' ');
  const afterColon = /:\s+(.+)$/.exec(text)?.[1];
  return afterColon?.toLowerCase().includes(first)
    ? afterColon
    : text.slice(text.toLowerCase().indexOf(` ${first}`, text.indexOf(' ') + 1) + 1);
}

/** A job starts only from its dialog, which shows the steps first. For a list, the answer is the list and its "Fix all". */
function offering(kind: Parameters<typeof offerCard>[0]): ReturnType<typeof order> {
  const one = order('fix', 'job.start', async ({ context, actor }, { id }) =>
    offerCard(kind, await deviceDetail(context, actor, id)),
  );
  return {
    ...one,
    async run(turn, request) {
      const { target, it, mine, those, query, period } = request;
      const listed = those && query.where.length === 0 ? (await recall(turn)).query : query;
      const isList =
        (kind === 'fix' || kind === 'clean-up') && !target && !it && !mine && !period && listed?.where.length;
      return isList ? showQuery(turn, listed) : one.run(turn, request);
    },
  };
}

export const onCallCommands: Record<string, Command> = {
  ack: {
    says: 'ack|acknowledge',
    example: 'ack DEVICE',
    does: 'Acknowledges its alerts, which stops their escalation.',
    ...onAlerts('alert.acknowledge', ({ context, actor }) => ({
      each: (id) => acknowledge(context, actor, id),
      done: 'Acknowledged',
    })),
  },
  snooze: {
    says: 'snooze|mute|silence|suppress|hush, pause the? alert(s)',
    example: 'snooze DEVICE for 2 days',
    does: 'Keeps its alerts quiet until then.',
    ...onAlerts('alert.snooze', (turn, { period }) => {
      const end = snoozeEnd(turn, period);
      const each = (id: string): Promise<void> => snooze(turn.context, turn.actor, id, (end - turn.moment.now) / HOUR);
      return { each, done: 'Snoozed', after: ` until ${timeOf(end, turn.moment)}` };
    }),
  },
  unsnooze: {
    says: 'unsnooze|unmute|unsilence|un-snooze, end|cancel|stop the? snooze|snoozing',
    example: 'unsnooze DEVICE',
    does: 'Ends the snooze.',
    ...onAlerts('alert.unsnooze', ({ context, actor }) => ({
      each: (id) => unsnooze(context, actor, id),
      done: 'Ended the snooze of',
    })),
  },
  take: {
    says: 'i? will? take|claim ownership|over?, i am taking',
    example: 'take DEVICE',
    does: 'Shows that you are working on its alerts.',
    ...onAlerts('alert.take', ({ context, actor }) => ({ each: (id) => take(context, actor, id), done: 'You took' })),
  },
  hand: {
    says: 'hand|pass over?, handover',
    tail: /^(.*?) ?(?:over )?\bto (.+)$/,
    example: 'hand DEVICE to @colleague',
    does: 'Hands its alerts over, and tells the colleague.',
    ...onAlerts('alert.hand-over', ({ context, actor }, { rest }) => ({
      each: (id) => handOver(context, actor, id, rest),
      done: 'Handed',
      after: ` to ${rest}`,
    })),
  },
  note: {
    says: 'add? a? note on|to|for?',
    tail: /^(\S+(?: in \S+)?) (.+)$/,
    example: 'note DEVICE: TEXT',
    does: "Puts a note on its alerts' cards.",
    ...onAlerts('alert.note', ({ context, actor }, request) => ({
      each: (id) => addNote(context, actor, id, request.rest && asTyped(request)),
      done: 'Put your note on',
    })),
  },
  fix: {
    says: 'fix|remediate|repair|encrypt|resume|unsuspend, start|enable|reenable|re-enable|turn|switch on? bitlocker|encryption|protection back? on?, run|start a|the? fix|remediation',
    example: 'fix DEVICE',
    does: 'Shows what a fix would do, and lets you start it.',
    ...offering('fix'),
  },
  'clean up': {
    says: 'clean|tidy up?, clear up, clean|clear up? temp|temporary files, run|start|do? a? cleanup|clean-up, run|start|do a? clean up, free up, run|start|do a? disk cleanup, make room|space, clear|reclaim some? disk? space, free some disk? space',
    tail: /^(it) up()$/,
    example: 'clean up DEVICE',
    does: 'Shows what can be deleted to free up space.',
    ...offering('clean-up'),
  },
  'update secure boot': {
    says: 'update|renew the? secure boot certificate(s)|cert(s)?',
    example: 'update secure boot certificates on DEVICE',
    does: 'Offers the update. For many, ask for "old secure boot certificates" and press "Fix all".',
    ...offering('secure-boot-certificates'),
  },
  rotate: {
    says: 'rotate|renew|rekey, roll|cycle|regenerate|refresh the|its? bitlocker? recovery? key|password, generate|issue? a? new bitlocker? recovery? key, change|replace|reset the|its? bitlocker? recovery? key',
    example: 'rotate key DEVICE',
    does: 'Replaces its recovery key.',
    ...offering('rotate'),
  },
};
