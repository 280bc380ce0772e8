import type { Notice } from '../services/outbox/types.js';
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
