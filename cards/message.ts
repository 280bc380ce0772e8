import type { Notice } from '../services/outbox/types.js';
import type { Query } from '../services/queries/types.js';
import { execute } from './actions.js';
import type { Element } from './elements.js';
import { BOLD, type Card, card, clip, headline, near, SMALL, text } from './elements.js';
import { twinButton } from './twins.js';

/** A short answer. It is a card, since a plain message would be read as Markdown. */
export const messageCard = (message: string): Card => card(message, [text(message)]);

export const refusalCard = (message: string): Card => card(message, [text([message, { ...BOLD, color: 'attention' }])]);

const SHOWN_LINES = 30;

export const noticeCard = ({ title, text: words, lines = [], more = 0, twinId }: Notice): Card =>
  card(
    `${title}: ${words}`,
    [
      headline('accent', 'Notice', title),
      text(words),
      ...lines.slice(0, SHOWN_LINES).map((line) => near(text(clip(line, 300)))),
      lines.length + more > SHOWN_LINES && text([`And ${lines.length + more - SHOWN_LINES} more.`, SMALL]),
    ],
    [twinId && twinButton(twinId)],
  );

/** Adds a small line at the end. */
export const withRemark = ({ summary, content }: Card, remark: string): Card => ({
  summary,
  content: { ...content, body: [...(content.body as Element[]), text([remark, SMALL])] },
});

/** The part of a question that was understood: a list, or the words about one device. */
export type Understood = { title: string } & ({ query: Query; summary: boolean } | { text: string });

export function notUnderstoodCard(phrases: string[], looksLikeName: boolean, understood?: Understood): Card {
  const message = `I did not understand ${phrases
    .slice(0, 5)
    .map((phrase) => `"${clip(phrase, 80)}"`)
    .join(' and ')}.`;
  const { title = '', ...data } = understood ?? {};
  return card(
    message,
    [
      text([message, BOLD], looksLikeName && ' I found no device by that name, serial number or user.'),
      text(
        understood
          ? 'I can answer the rest of your question, or you can put it another way.'
          : 'Say "help" to see what you can ask.',
      ),
    ],
    [understood && execute(clip(title, 80), 'query' in data ? 'list.show' : 'chat.ask', data)],
  );
}

/** For someone without a role. They have done nothing wrong, and may be staring at a recovery screen. */
export const lockedOutCard = (helpdesk: string | null): Card =>
  card('Your helpdesk can get you back in', [
    headline('accent', 'Help', 'Your helpdesk can get you back in'),
    text('I cannot look up devices or recovery keys for you here, but your helpdesk can.'),
    text('If you see a blue recovery screen, tell them the first 8 characters of the key ID that it shows.'),
    helpdesk && text(['Helpdesk: ', BOLD], helpdesk),
  ]);
