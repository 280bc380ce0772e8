// The arguments of "subscribe".

import { Failure } from '../../../services/model/errors.js';
import { type Subscription, type Topic, topics } from '../../../services/settings/area.js';
import { placeName } from '../../../services/settings/config.js';

/** Splits "device a by b c" at its keywords, into the name of each and its words. What comes first has the name "". */
function clauses(text: string, keywords: Record<string, string>): Map<string, string> {
  const found = new Map<string, string>();
  let name = '';
  for (const word of text
    .replace(/[=:](?!\d)/g, ' ')
    .split(' ')
    .filter(Boolean)) {
    if (Object.hasOwn(keywords, word)) name = keywords[word] ?? '';
    else found.set(name, `${found.get(name) ?? ''} ${word}`.trim());
    if (!found.has(name)) found.set(name, '');
  }
  return found;
}

const keywordsOf = (names: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(names).flatMap(([name, words]) => words.split(' ').map((word) => [word, name])));

const SUBSCRIBE_WORDS = keywordsOf({
  organizations: 'organization organizations organisation organisations org',
  locations: 'location locations site in',
  topics: 'kind kinds only to severity',
  critical: 'critical',
});

export function parseSubscription(text: string): Subscription {
  const usage = `Say it like "subscribe organization Contoso location Berlin, Paris kind space, bitlocker critical". The kinds are ${topics.join(', ')}.`;
  const found = clauses(text, SUBSCRIBE_WORDS);
  const places = (name: string): string[] | undefined =>
    found
      .get(name)
      ?.split(/,| and /)
      .map((place) => {
        const parsed = placeName.safeParse(place);
        if (parsed.success) return parsed.data;
        throw new Failure('invalid', `A name is missing or not valid. ${usage}`);
      });
  const words = ['', 'topics', 'critical'].flatMap((name) => found.get(name)?.split(/[ ,]+/) ?? []);
  const kinds = words
    .filter((word) => !['', 'and', 'alerts', 'all', 'everything', 'warning'].includes(word))
    .map((word) => word.replace(/s$/, ''));
  const unknown = kinds.find((kind) => !topics.includes(kind as Topic));
  if (unknown) throw new Failure('invalid', `"${unknown}" is not understood. ${usage}`);
  return {
    organizations: places('organizations'),
    locations: places('locations'),
    topics: kinds.length > 0 ? [...new Set(kinds as Topic[])] : undefined,
    severity: found.has('critical') ? 'critical' : 'warning',
  };
}
