// What Teams shows for a file that a bot offers, and for one that it has sent.
import type { Attachment } from '../types.js';
import { call, type View } from './api.js';
import { html } from './dom.js';

const FILE_CARD = /^application\/vnd\.microsoft\.teams\.card\.file\.(consent|info)$/;

export function fileCard(attachment: Attachment, view: View, messageId: string): HTMLElement[] {
  const kind = FILE_CARD.exec(attachment.contentType)?.[1];
  if (!kind) return [];
  const title = html('b', '', attachment.name ?? '');
  if (kind === 'info') {
    const link = Object.assign(html('a', '', 'Download'), { href: new URL(attachment.contentUrl ?? '').pathname });
    return [html('div', 'file', title, link)];
  }
  const { description = '', sizeInBytes } = attachment.content as { description?: string; sizeInBytes: number };
  const button = (label: string, action: string): HTMLElement =>
    Object.assign(html('button', '', label), { onclick: () => call('consent', view, { messageId, action }) });
  const question = `Drivewarden wants to upload this file (${Math.ceil(sizeInBytes / 1024)} KB) to your OneDrive.`;
  return [
    html(
      'div',
      'file',
      title,
      html('span', '', description),
      html('span', '', question),
      html('div', '', button('Allow', 'accept'), button('Decline', 'decline')),
    ),
  ];
}
