import type { Post, Timeline } from '../types.js';
import type { View } from './api.js';
import { html } from './dom.js';
import { fileCard } from './file-card.js';
import { renderText } from './markdown.js';
import { press } from './press.js';
import { type Card, type Inputs, renderCard } from './render-card.js';

const ADAPTIVE_CARD = 'application/vnd.microsoft.card.adaptive';

export interface PostView {
  element: HTMLElement;
  /** Shows a newer version, unless the reader is in the middle of using this one. */
  update(post: Post): void;
}

const inUse = (element: Element): boolean =>
  element.querySelector(':popover-open, [aria-busy], :is(input, select, textarea):focus') !== null;

function avatar(name: string | undefined): HTMLElement {
  return name
    ? html('span', 'avatar', name.charAt(0))
    : Object.assign(html('img', 'avatar'), { src: '/icon.png', alt: '' });
}

export function createPostView(first: Post, view: View, users: Timeline['users']): PostView {
  const me = users.find(({ key }) => key === view.user)?.teamsId;
  const author = users.find(({ key }) => key === first.author)?.name;
  const time = new Date(first.time).toLocaleTimeString([], { hour: 'numeric', minute: '2-digit' });
  const edited = html('span', '');
  const content = html('div', 'content');
  const byline = html('div', 'byline', html('b', '', author ?? 'Drivewarden'), time, edited);
  const element = html('article', 'post', avatar(author), byline, content);
  element.dataset.id = first.id;
  let version = first.version;
  let draft: Inputs = {};

  function cardElement(card: Card): HTMLElement {
    const onPress = async (action: object, inputs: Inputs): Promise<void> => {
      draft = {};
      const own = await press(view, { messageId: first.id, action, inputs });
      if (!own) return;
      rendered.replaceWith(cardElement(own));
      element.scrollIntoView({ block: 'nearest' });
    };
    const rendered = renderCard(card, { oldClient: view.oldClient, me, draft, onPress });
    return rendered;
  }

  function show({ activity, version: shown }: Post): void {
    version = shown;
    edited.textContent = version > 0 ? ' · Edited' : '';
    const cards = (activity.attachments ?? []).filter(({ contentType }) => contentType === ADAPTIVE_CARD);
    content.replaceChildren(...cards.map((attachment) => cardElement(attachment.content as Card)));
    content.append(...(activity.attachments ?? []).flatMap((attachment) => fileCard(attachment, view, first.id)));
    if (activity.text) content.prepend(renderText(activity, me));
  }

  show(first);
  return { element, update: (post) => post.version !== version && !inUse(element) && show(post) };
}
