// The three ways that Teams asks and waits: a card's button, a dialog, and the search box.

import { type Activity, CardFactory } from 'botbuilder';
import { forDialog } from '../../cards/actions.js';
import { deviceCard } from '../../cards/device.js';
import { clip } from '../../cards/elements.js';
import { refusalCard } from '../../cards/message.js';
import { verdictWords } from '../../cards/words.js';
import { EVERYWHERE } from '../../services/access/scope.js';
import { findDevices } from '../../services/fleet/find.js';
import { deviceDetail } from '../../services/queries/device.js';
import { withOfferedButtons } from '../actions/offered.js';
import { press } from '../actions/press.js';
import { toSentence } from '../chat/sentence.js';
import type { Answer, Turn } from '../turn.js';

const SEARCH_RESULTS = 8;

interface Invoke {
  answer(turn: Turn, value: Activity['value']): Promise<unknown>;
  refusal(message: string, code: string): unknown;
}

const toast = (value: string): unknown => ({
  statusCode: 200,
  type: 'application/vnd.microsoft.activity.message',
  value,
});

const cardAction: Invoke = {
  async answer(turn, value) {
    const answer = await withOfferedButtons(turn, await press(turn, value?.action?.verb, value?.action?.data, false));
    return typeof answer === 'string'
      ? toast(answer)
      : { statusCode: 200, type: CardFactory.contentTypes.adaptiveCard, value: answer.content };
  },
  // Teams may show an error as no more than "Something went wrong", so an expected refusal is an ordinary answer.
  refusal: (message, code) =>
    code === 'internal'
      ? { statusCode: 500, type: 'application/vnd.microsoft.error', value: { code, message } }
      : toast(message),
};

function inDialog(answer: Answer): unknown {
  if (typeof answer === 'string') return { task: { type: 'message', value: answer } };
  const card = CardFactory.adaptiveCard(forDialog(answer));
  return {
    task: {
      type: 'continue',
      value: { title: 'Drivewarden', width: 'medium', height: 'large', card },
    },
  };
}

const dialog: Invoke = {
  answer: async (turn, value) =>
    inDialog(await withOfferedButtons(turn, await press(turn, value?.data?.verb, value?.data, true))),
  refusal: (message) => inDialog(refusalCard(message)),
};

/** A thumbnail is read as HTML and Markdown, so it gets only the characters that a hostname should have. */
const inert = (hostname: string): string => clip(hostname, 64).replace(/[^\p{L}\p{N} .-]/gu, '·');

const search: Invoke = {
  async answer({ context, actor: asking, moment }, value) {
    // Only the person sees the results and chooses what to share, so a conversation without a subscription limits nothing.
    const actor = {
      ...asking,
      conversation: null,
      audience: asking.audience.length > 0 ? asking.audience : [EVERYWHERE],
    };
    const typed = Array.isArray(value?.parameters)
      ? value.parameters.find((one: { name?: string } | null) => one?.name === 'query')?.value
      : '';
    const term = toSentence(typeof typed === 'string' ? typed : '');
    const { devices } = await findDevices(context, actor, term ? [term] : []);
    const attachments = devices.slice(0, SEARCH_RESULTS).map(async ({ id, hostname, verdict }) => ({
      ...CardFactory.adaptiveCard(deviceCard(await deviceDetail(context, actor, id), moment, true).content),
      preview: CardFactory.thumbnailCard(inert(hostname), verdictWords[verdict].label),
    }));
    const more =
      devices.length > SEARCH_RESULTS
        ? [CardFactory.thumbnailCard('More devices match', 'Type more of the name.')]
        : [];
    const shown = [...(await Promise.all(attachments)), ...more];
    return {
      composeExtension: { type: 'result', attachmentLayout: 'list', attachments: shown },
    };
  },
  refusal: (text) => ({ composeExtension: { type: 'message', text } }),
};

export const invokes = new Map<string, Invoke>([
  ['adaptiveCard/action', cardAction],
  ['task/fetch', dialog],
  ['task/submit', dialog],
  ['composeExtension/query', search],
]);
