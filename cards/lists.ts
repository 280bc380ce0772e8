// Paged answers to queries. Each says what it lists, and by which filters.
import type { Page } from '../services/model/page.js';
import { plural } from '../services/model/text.js';
import type { DataDrivesLeftOut, Listed, Query, Subject } from '../services/queries/types.js';
import { exportButton, openDialog, pager } from './actions.js';
import { auditLines } from './audit.js';
import { type Card, card, dotted, type Element, headline, type Moment, SMALL, text } from './elements.js';
import { alertRow, checkRow, deviceRow, jobRow, volumeRow } from './rows.js';
import { count } from './words.js';

type Layout<Item> = { label: string; noun: string; row(item: Item, moment: Moment, query: Query): Element };

const findingOf = ({ where }: Query): string | undefined =>
  where.flatMap(({ filter, values, not }) => (filter === 'finding' && !not && values.length === 1 ? values : []))[0];

const LAYOUTS: { [Of in Subject]: Layout<Listed[Of]> } = {
  devices: {
    label: 'Devices',
    noun: 'device',
    row(device, _, query) {
      const [check, ...others] = device.checks ?? [];
      return check ? checkRow(device, check, others) : deviceRow(device, findingOf(query));
    },
  },
  volumes: { label: 'Disk space', noun: 'volume', row: volumeRow },
  alerts: { label: 'Alerts', noun: 'alert', row: alertRow },
  jobs: { label: 'Jobs', noun: 'job', row: jobRow },
  audit: { label: 'Audit log', noun: 'audit entry', row: auditLines },
};

const isOpenOnly = ({ subject, where }: Query): boolean =>
  subject === 'alerts' && !where.some(({ filter }) => filter === 'alertState' || filter === 'resolved');

/** What an answer says about its question. */
export interface Remarks {
  /** Each filter in words. */
  stated?: string[];
  dataDrives?: DataDrivesLeftOut;
}

export function filterLine({ stated = [] }: Remarks): string {
  const line = dotted(...stated);
  return line.charAt(0).toUpperCase() + line.slice(1);
}

export const dataDrivesNote = (leftOut: DataDrivesLeftOut | undefined): Element | false =>
  Boolean(leftOut) &&
  text([
    `${leftOut === 'in places' ? 'In some places, policy' : 'Policy'} does not require data drives to be encrypted, so an unencrypted one does not count here.`,
    SMALL,
  ]);

export function listCard<Of extends Subject>(
  page: Page<Listed[Of]>,
  query: Query & { subject: Of },
  moment: Moment,
  { fixAll, dataDrives, stated }: Remarks & { fixAll?: string } = {},
): Card {
  const { label, noun: plain, row } = LAYOUTS[query.subject as Of];
  const noun = isOpenOnly(query) ? `open ${plain}` : plain;
  const nouns = `${noun.replace(/y$/, 'ie')}s`;
  const title = page.total === 1 ? plural(1, noun) : `${page.total === 0 ? 'No' : count(page.total)} ${nouns}`;
  const { position, actions } = pager(page, 'list.show', { query });
  const filters = filterLine({ stated });
  return card(
    dotted(title, filters),
    [
      headline('default', label, title, filters),
      ...page.items.map((item) => row(item, moment, query)),
      ...position,
      dataDrivesNote(dataDrives),
    ],
    [
      ...actions,
      fixAll && openDialog('Fix all', 'bulk.open', { id: fixAll }),
      page.total > 0 && exportButton({ query }),
    ],
  );
}
