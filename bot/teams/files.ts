// Teams' file consent. The bot offers a file in a personal chat, and uploads it to OneDrive once that is accepted.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Activity, ActivityTypes } from 'botbuilder';
import { z } from 'zod';
import { refusalCard } from '../../cards/message.js';
import type { Actor } from '../../services/access/types.js';
import { handlesOf } from '../../services/fleet/ownership.js';
import { outboundFetch } from '../../services/graph/outbound.js';
import { KB } from '../../services/model/bytes.js';
import { Failure, messageOf } from '../../services/model/errors.js';
import { parseBody } from '../../services/model/parse-report.js';
import { MINUTE, SECOND } from '../../services/model/time.js';
import { chatsOf } from '../../services/outbox/notices.js';
import { dropFile, type ExportFile, holdFile, releaseFile } from '../../services/reports/files.js';
import type { Context } from '../../services/store/context.js';
import { SendError } from '../delivery/courier.js';
import type { TeamsCourier } from './courier.js';
import { activityOf } from './message.js';
import { isTrustedUploadUrl, type TeamsSettings } from './settings.js';

export const FILE_CONSENT = 'fileConsent/invoke';
/** OneDrive takes parts in multiples of 320 KiB. */
const PART = 16 * 320 * KB;
/** Teams waits only a few seconds for an answer, so longer work goes on after it. */
const PATIENCE = 3 * SECOND;

export interface FileLine {
  context: Context;
  settings: TeamsSettings;
  courier: TeamsCourier;
}

const attached = (kind: 'consent' | 'info', attachment: object): Partial<Activity> => ({
  type: ActivityTypes.Message,
  attachments: [{ contentType: `application/vnd.microsoft.teams.card.file.${kind}`, ...attachment }],
});

function tellOfFailure({ context, courier }: FileLine, chat: string | undefined, error: unknown): Promise<unknown> {
  if (!(error instanceof Failure)) context.log.error({ err: error }, 'A file was not sent.');
  const message =
    error instanceof Failure ? error.message : 'The file could not be sent. An admin can find the cause in the log.';
  const told = chat ? courier.send(chat, activityOf(refusalCard(message))) : Promise.resolve();
  return told.catch((failure) => context.log.warn(`A reply was not delivered: ${messageOf(failure)}`));
}

/** Whether the work ended in time. If not, it goes on, and a failure is told in the chat. */
async function endsSoon(line: FileLine, chat: string | undefined, work: Promise<void>): Promise<boolean> {
  const ended = await Promise.race([work.then(() => true), sleep(PATIENCE, false, { ref: false })]);
  if (!ended) work.catch((error) => tellOfFailure(line, chat, error));
  return ended;
}

/** Gives the words that answer the request. `make` authorizes and audits. */
export async function offerFile(line: FileLine, actor: Actor, make: () => Promise<ExportFile>): Promise<string> {
  const { context, courier } = line;
  const [chat] = actor.conversation?.personal
    ? [actor.conversation.id]
    : await chatsOf(context, handlesOf(actor).slice(0, 1));
  const noChat = new Failure(
    'conflict',
    'Teams takes files only in a personal chat. Open one with me, say "hello" there, and ask again.',
  );
  if (!chat) throw noChat;
  const offer = async (file: ExportFile): Promise<void> => {
    const id = await holdFile(context, actor, file);
    const content = {
      description: file.description,
      sizeInBytes: file.content.length,
      acceptContext: { id },
      declineContext: { id },
    };
    await courier.send(chat, attached('consent', { name: file.name, content })).catch(async (error) => {
      await dropFile(context, actor, id);
      const isShut = error instanceof SendError && error.kind === 'forbidden';
      throw isShut
        ? noChat
        : new Failure('unavailable', `The file could not be offered. ${messageOf(error)} Try again shortly.`);
    });
  };
  const where = actor.conversation?.personal ? 'this chat' : 'your personal chat with me';
  return (await endsSoon(line, chat, make().then(offer)))
    ? `The file is waiting in ${where}. Press Allow there to save it to your OneDrive.`
    : `I am making the file. It will be waiting in ${where} shortly.`;
}

async function upload(url: string, content: Buffer): Promise<void> {
  for (let from = 0; from < content.length; from += PART) {
    const part = content.subarray(from, from + PART);
    // The address carries its own authorization, and is kept out of messages and the log.
    const status = await outboundFetch(url, {
      method: 'PUT',
      headers: { 'content-range': `bytes ${from}-${from + part.length - 1}/${content.length}` },
      body: new Uint8Array(part),
      redirect: 'manual',
      signal: AbortSignal.timeout(2 * MINUTE),
    })
      .then((response) => response.arrayBuffer().then(() => response.status))
      .catch(() => 0);
    if ((from + PART < content.length ? [202] : [200, 201]).includes(status)) continue;
    const cause =
      status === 507
        ? 'Your OneDrive is full'
        : status
          ? `OneDrive answered ${status}`
          : 'OneDrive could not be reached';
    throw new Failure('unavailable', `${cause}, so the file was not saved. Press Allow again, or ask for it anew.`);
  }
}

const consentSchema = z.object({
  action: z.enum(['accept', 'decline']),
  context: z.object({ id: z.uuid() }),
  uploadInfo: z
    .object({
      name: z.string(),
      uploadUrl: z.string(),
      contentUrl: z.string(),
      uniqueId: z.string(),
      fileType: z.string(),
    })
    .nullish(),
});

/** Teams shows nothing of this invoke's response, so whatever goes wrong is said in the chat. */
export async function answerConsent(line: FileLine, actor: Actor, { value, replyToId }: Activity): Promise<void> {
  const { context, courier, settings } = line;
  const chat = actor.conversation?.personal ? actor.conversation.id : undefined;
  if (!chat) return;
  const answer = async (): Promise<void> => {
    const {
      action,
      context: { id },
      uploadInfo,
    } = parseBody(consentSchema, value);
    if (action === 'accept') {
      if (!uploadInfo || !isTrustedUploadUrl(settings, uploadInfo.uploadUrl))
        throw new Failure('denied', 'The address for the upload is not one of OneDrive, so the file was not sent.');
      const { name, uploadUrl, contentUrl, uniqueId, fileType } = uploadInfo;
      await upload(uploadUrl, (await releaseFile(context, actor, id)).content);
      await courier.send(chat, attached('info', { name, contentUrl, content: { uniqueId, fileType } }));
    }
    // Teams leaves the card, and its buttons, unless the bot removes it.
    if ((await dropFile(context, actor, id)) && replyToId) await courier.remove(chat, replyToId).catch(() => undefined);
  };
  await endsSoon(line, chat, answer()).catch((error) => tellOfFailure(line, chat, error));
}
