// Buttons. Posted cards outlive releases, so a verb and its data may gain fields but never lose or rename one.
import type { Page } from '../services/model/page.js';
import { type Card, type Element, type Elements, SMALL, text } from './elements.js';

export type Verb =
  | 'alert.acknowledge'
  | 'alert.open'
  | 'alert.snooze'
  | 'alert.take'
  | 'alert.unsnooze'
  | 'alert.update'
  | 'approval.decide'
  | 'bulk.open'
  | 'bulk.start'
  | 'channel.remove'
  | 'channel.subscribe'
  | 'chat.ask'
  | 'check.again'
  | 'check.open'
  | 'check.show'
  | 'cleanup.open'
  | 'cleanup.start'
  | 'device.change'
  | 'device.readmit'
  | 'device.show'
  | 'exemption.end'
  | 'exemption.make'
  | 'exemption.open'
  | 'group.acknowledge'
  | 'group.page'
  | 'history.list'
  | 'history.show'
  | 'job.cancel'
  | 'job.open'
  | 'job.start'
  | 'key.find'
  | 'key.open'
  | 'key.reveal'
  | 'limit.raise'
  | 'list.alerts'
  | 'list.audit'
  | 'list.devices'
  | 'list.export'
  | 'list.filling'
  | 'list.show'
  | 'loss.end'
  | 'loss.mark'
  | 'loss.statement'
  | 'report.send'
  | 'sample.open'
  | 'sample.press'
  | 'rotation.open'
  | 'rotation.progress'
  | 'rotation.start'
  | 'twin.open'
  | 'twin.settle';

type Data = Record<string, unknown>;

/** For use inside a dialog. */
export const submit = (title: string, verb: Verb, data: Data): Element => ({
  type: 'Action.Submit',
  title,
  data: { ...data, verb },
});

/** Acts at once. Its answer is a toast, or a card that only the person who pressed sees in place of this one. */
export const execute = (title: string, verb: Verb, data: Data): Element => ({
  type: 'Action.Execute',
  title,
  verb,
  data,
  fallback: submit(title, verb, data),
});

export const openDialog = (title: string, verb: Verb, data: Data): Element =>
  submit(title, verb, { ...data, msteams: { type: 'task/fetch' } });

/** In the "…" menu. */
export const secondary = (action: Element): Element => ({
  ...action,
  mode: 'secondary',
  ...(typeof action.fallback === 'object' && { fallback: { ...action.fallback, mode: 'secondary' } }),
});

/** Sends the whole list as CSV to the personal chat of whoever presses it. */
export const exportButton = (data: Data): Element => execute('Export', 'list.export', data);

export function pager(
  { page, size, total, items }: Page<unknown>,
  verb: Verb,
  data: Data,
): { position: Elements; actions: Elements } {
  const range = `${page * size + 1} to ${page * size + items.length} of ${total.toLocaleString('en-US')}`;
  return {
    position: [total > size && items.length > 0 && text([range, SMALL])],
    actions: [
      page > 0 && execute('Previous', verb, { ...data, page: page - 1 }),
      (page + 1) * size < total && execute('Next', verb, { ...data, page: page + 1 }),
    ],
  };
}

const BUTTONS_IN_A_ROW = 3;

/**
 * A dialog knows only Action.Submit, and cannot open another; its answer takes its place instead. On Android its "…" menu
 * does not open, so what would be in there comes under the card.
 */
export function forDialog({ content }: Card): Element {
  const plain: { body: Element[]; actions?: Element[] } = JSON.parse(JSON.stringify(content), (name, value) => {
    if (value?.type === 'Action.Execute') return value.fallback;
    return name === 'msteams' ? undefined : value;
  });
  const { actions = [], ...rest } = plain;
  if (actions.every(({ mode }) => mode !== 'secondary')) return plain;
  const buttons = actions
    .toSorted((a, b) => Number(a.mode === 'secondary') - Number(b.mode === 'secondary'))
    .map(({ mode, ...action }) => action);
  const rows = Array.from({ length: Math.ceil(buttons.length / BUTTONS_IN_A_ROW) }, (_, row) => ({
    type: 'ActionSet',
    actions: buttons.slice(row * BUTTONS_IN_A_ROW, (row + 1) * BUTTONS_IN_A_ROW),
    spacing: row === 0 ? 'Medium' : 'Small',
  }));
  return { ...rest, body: [...plain.body, ...rows] };
}
