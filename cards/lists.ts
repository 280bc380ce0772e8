// Paged answers to questions about the fleet.

import type { Page } from '../services/model/page.js';
import { plural } from '../services/model/text.js';
import type {
  AlertFilter,
  AlertListing,
  DeviceFilter,
  DeviceListing,
  FillingVolume,
} from '../services/queries/types.js';
import { pager, type Verb } from './actions.js';
import { type Card, card, dotted, type Element, headline, type Moment } from './elements.js';
import { alertRow, deviceRow, fillingRow } from './rows.js';
import { causeTitle, titleCase, verdictWords } from './words.js';

function listCard<Item>(
  label: string,
  title: string,
  page: Page<Item>,
  row: (item: Item) => Element,
  verb: Verb,
  filter: DeviceFilter,
): Card {
  const { position, actions } = pager(page, verb, { ...filter });
  const scope = dotted(filter.place && titleCase(filter.place), filter.role && `${titleCase(filter.role)}s`);
  return card(title, [headline('default', label, title, scope), ...page.items.map(row), ...position], actions);
}

export function deviceListCard(page: Page<DeviceListing>, filter: DeviceFilter): Card {
  const which = filter.cause ? causeTitle(filter.cause) : filter.verdict && verdictWords[filter.verdict].label;
  const title = which ? `${which}: ${plural(page.total, 'device')}` : plural(page.total, 'device');
  return listCard('Devices', title, page, deviceRow, 'list.devices', filter);
}

export function fillingListCard(
  page: Page<FillingVolume>,
  filter: DeviceFilter & { days: number },
  moment: Moment,
): Card {
  const title = `${page.total === 0 ? 'No volume is' : plural(page.total, 'volume')} expected to fill within ${plural(filter.days, 'day')}`;
  return listCard('Forecast', title, page, (volume) => fillingRow(volume, moment), 'list.filling', filter);
}

export const alertListCard = (page: Page<AlertListing>, filter: AlertFilter): Card =>
  listCard(
    'Alerts',
    page.total === 0 ? 'No open alerts' : plural(page.total, 'open alert'),
    page,
    alertRow,
    'list.alerts',
    filter,
  );
