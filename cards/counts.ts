// A query's rows, counted by group.

import type { Verdict } from '../services/model/protocol.js';
import { plural } from '../services/model/text.js';
import type { CountRecord, GroupName, Query } from '../services/queries/types.js';
import { placeTitle } from '../services/settings/place-names.js';
import { exportButton, pager } from './actions.js';
import {
  BOLD,
  type Card,
  card,
  clip,
  type Element,
  headline,
  near,
  SMALL,
  stack,
  tally,
  text,
  tight,
} from './elements.js';
import { dataDrivesNote, filterLine, type Remarks } from './lists.js';
import { causeTitle, count, titleCase, verdictWords } from './words.js';

const ROWS = 12;
const GROUP_NAMES: Partial<Record<GroupName, (stored: string) => string>> = {
  finding: causeTitle,
  organization: placeTitle,
  location: placeTitle,
  role: titleCase,
  verdict: (verdict) => verdictWords[verdict as Verdict].label,
};
const GROUP_WORDS: Partial<Record<GroupName, string>> = { os: 'operating system', agentVersion: 'agent version' };

const compliantPart = ({ count: all, compliant, exempt }: CountRecord): number =>
  all > exempt ? compliant / (all - exempt) : 1;

export function countsCard(counts: CountRecord[], query: Query, page: number, remarks: Remarks = {}): Card {
  const { subject, groupBy = 'organization' } = query;
  const ranksPlaces = subject === 'devices' && (groupBy === 'organization' || groupBy === 'location');
  // The sort is stable, so of places that do equally well the largest stays first.
  const ranked = ranksPlaces ? counts.toSorted((a, b) => compliantPart(a) - compliantPart(b)) : counts;
  const items = ranked.slice(page * ROWS, (page + 1) * ROWS);
  const { position, actions } = pager({ items, total: counts.length, page, size: ROWS }, 'list.show', { query });
  const line = ({ group, count: all, compliant, exempt }: CountRecord): Element => {
    const name = group === null ? 'Not reported' : (GROUP_NAMES[groupBy]?.(group) ?? group);
    const judged = all - exempt;
    const share =
      subject === 'devices' &&
      groupBy !== 'finding' &&
      judged > 0 &&
      `${Math.floor((100 * compliant) / judged)}% of ${plural(judged, 'device')} compliant`;
    return near(stack([tally(clip(name, 80), [count(all), BOLD]), share && tight(text([share, SMALL]))]));
  };
  const title = `${titleCase(subject).replace('Audit', 'Audit entries')} by ${GROUP_WORDS[groupBy] ?? groupBy}`;
  return card(
    title,
    [
      headline('default', 'Counts', title, filterLine(remarks)),
      counts.length === 0 && text('Nothing matches.'),
      ...items.map(line),
      ...position,
      dataDrivesNote(remarks.dataDrives),
    ],
    [...actions, counts.length > 0 && exportButton({ query })],
  );
}
