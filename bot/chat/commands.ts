// Every chat command, and the way from a message to its answer.

import { helpCard } from '../../cards/help.js';
import { lockedOutCard, messageCard, notUnderstoodCard, withRemark } from '../../cards/message.js';
import { whoamiCard } from '../../cards/whoami.js';
import { areasOf } from '../../services/access/scope.js';
import { Failure } from '../../services/model/errors.js';
import { redact } from '../../services/model/text.js';
import { asMisheardKeyId } from '../../services/vault/near-keys.js';
import type { Answer, Turn } from '../turn.js';
import { adminCommands } from './commands/admin.js';
import { checkCommands } from './commands/checks.js';
import type { Command, Request } from './commands/command.js';
import { emergencyCommands } from './commands/emergency.js';
import { historyCommands } from './commands/history.js';
import { intuneCommands } from './commands/intune.js';
import { onCallCommands } from './commands/on-call.js';
import { questions } from './commands/questions.js';
import { ABOUT_ONE_DEVICE } from './grammar/meaning.js';
import { recall } from './memory.js';
import { notUnderstood } from './not-understood.js';
import { understandPast } from './past.js';
import { MAX_LENGTH, plainWords, toSentence } from './sentence.js';
import { understanding } from './understand.js';

/** In a personal chat the card is theirs alone, and shows only what they may do. */
async function help({ actor, context }: Turn): Promise<Answer> {
  const may = ({ needs, forOwners }: Command): boolean => !needs || forOwners || areasOf(actor, needs).length > 0;
  const shown = Object.values(commands).filter((command) => !actor.conversation?.personal || may(command));
  return helpCard(shown, context.config.helpdesk.contact);
}

/** In the order that `help` shows them. */
export const commands: Record<string, Command> = {
  ...questions,
  ...checkCommands,
  whoami: {
    says: 'whoami, who am i, what? are|is|show? my role(s)|rights|permissions|access, what can|may i do',
    example: 'whoami',
    does: 'Explains your rights.',
    run: async ({ actor }) => whoamiCard(actor),
  },
  help: {
    says: 'help me?, hi|hey|hello|commands|usage|start, what can you do, what can i ask|say, how do|does this|you|it work',
    example: 'help',
    does: 'Shows this card.',
    run: help,
  },
  ...onCallCommands,
  ...emergencyCommands,
  ...historyCommands,
  ...adminCommands,
  ...intuneCommands,
};

const understand = understanding(commands);

/** "What about SQL01?" asks the last question of another device, and "what about Berlin?" narrows the last list. */
async function continued(turn: Turn, request: Request): Promise<Request> {
  if (!request.followUp || request.opening.length > 0 || request.it) return request;
  const { command, query } = await recall(turn);
  if (request.command === 'device')
    return command && ABOUT_ONE_DEVICE.includes(command) ? { ...request, command } : request;
  if (request.command !== 'devices' || !query || !command) return request;
  const kept = query.where.filter(({ filter }) => !request.query.where.some((one) => one.filter === filter));
  const { order = query.order, top = query.top, groupBy = query.groupBy } = request.query;
  const sortable = query.subject === 'devices' ? order : query.order;
  return {
    ...request,
    command,
    query: { ...query, where: [...kept, ...request.query.where], order: sortable, top, groupBy },
  };
}

const soundsLockedOut = (sentence: string): boolean =>
  /\b(locked|unlock|recovery|bitlocker|my|i|screen|password)\b|(?<!rotate )\bkeys?\b/.test(sentence) ||
  asMisheardKeyId(sentence) !== undefined;

/** `chosen` is the device that was picked from the choices that this very text got. */
export async function chat(turn: Turn, raw: string, chosen?: string): Promise<Answer> {
  const [text, sentence] = [plainWords(raw), toSentence(raw)];
  if (redact(sentence) !== sentence)
    return 'That looks like a recovery password. Teams keeps messages: delete yours, and rotate that key.';
  if (text.length > MAX_LENGTH)
    return `I did not understand that: it is longer than ${MAX_LENGTH} characters. Ask one short question.`;
  try {
    const understood = (await understandPast(turn, sentence, understand)) ?? (await understand(turn, sentence));
    const request = await continued(turn, { ...understood, text, chosen });
    if (request.unused.length > 0) return await notUnderstood(turn, request);
    if (request.isEmpty) return notUnderstoodCard([sentence], false);
    const answer = await (commands[request.command] as Command).run(turn, request);
    if (request.typos.length === 0) return answer;
    const remark = request.typos.map(([typed, meant]) => `I read "${typed}" as "${meant}".`).join(' ');
    return withRemark(typeof answer === 'string' ? messageCard(answer) : answer, remark);
  } catch (error) {
    const isEndUser = turn.actor.roles.length === 0 && !turn.actor.groupsUnknown;
    if (!(error instanceof Failure && error.code === 'denied' && isEndUser && soundsLockedOut(sentence))) throw error;
    return lockedOutCard(turn.context.config.helpdesk.contact);
  }
}
