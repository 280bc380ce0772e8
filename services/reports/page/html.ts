// Markup in which every value stays text, and the frame of a page that needs nothing but itself.
import { createHash } from 'node:crypto';
import { STYLE } from './style.js';

export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | null | undefined | Content[];

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join('');
  return content === false ? '' : String(content ?? '').replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export const html = (parts: TemplateStringsArray, ...values: Content[]): Html =>
  new Html(parts.map((part, n) => part + markupOf(values[n])).join(''));

/** Data for the page's script. No "<" is left in it that could end the element. */
export const jsonData = (id: string, data: unknown): Html =>
  html`<script type="application/json" id="${id}">${new Html(JSON.stringify(data).replaceAll('<', '\\u003c'))}</script>`;

/** A heading that starts with "#" is that of a column of figures. */
export function table(headings: string[], rows: Content[][]): Html {
  const kind = (n: number): string => (headings[n]?.startsWith('#') ? 'figure' : '');
  return html`<div class="scroll"><table><thead><tr>${headings.map((heading, n) => html`<th scope="col" class="${kind(n)}">${heading.replace('#', '')}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${row.map((cell, n) => html`<td class="${kind(n)}">${cell}</td>`)}</tr>\n`)}</tbody></table></div>`;
}

export const note = (words: Content): Html => html`<p class="note">${words}</p>`;
export const pill = (tone: string, words: string): Html => html`<span class="pill ${tone}">${words}</span>`;

export interface PageParts {
  kind: string;
  title: string;
  subtitle: string;
  body: Content;
  script?: string;
}

export function pageOf({ kind, title, subtitle, body, script = '' }: PageParts): string {
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = `default-src 'none'; style-src ${hash(STYLE)}; script-src ${hash(script)}; base-uri 'none'; form-action 'none'`;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${kind}: ${title}</title><style>${new Html(STYLE)}</style></head>
<body><header><div><p class="kind">${kind}</p><h1>${title}</h1><p>${subtitle}</p></div></header>
<main>${body}</main>${script && html`<script>${new Html(script)}</script>`}</body></html>
`.markup;
}
