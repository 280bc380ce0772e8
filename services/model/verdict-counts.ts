import type { Verdict } from './protocol.js';

type Counts = Record<Verdict, number>;

export const noCounts = (): Counts => ({ compliant: 0, 'non-compliant': 0, unsupported: 0, unknown: 0, exempt: 0 });

/** Unknown is not healthy, so it counts against the share. Exempt devices do not count at all. */
export const judged = (counts: Counts): number => Object.values(counts).reduce((a, b) => a + b) - counts.exempt;

/** In percent, rounded down so that 100 means every device. */
export const share = (counts: Counts, decimals = 0): number =>
  Math.floor((100 * 10 ** decimals * counts.compliant) / Math.max(1, judged(counts))) / 10 ** decimals;

/** Adds up the counts that have the same name. The lowest share comes first, and of equal ones the larger group. */
export function worstFirst<One extends { counts: Counts }>(
  all: One[],
  nameOf: (one: One) => string,
): { name: string; counts: Counts }[] {
  const sums = new Map<string, Counts>();
  for (const one of all) {
    const sum = sums.get(nameOf(one)) ?? noCounts();
    for (const verdict of Object.keys(sum) as Verdict[]) sum[verdict] += one.counts[verdict];
    sums.set(nameOf(one), sum);
  }
  const rank = (counts: Counts): number => (judged(counts) === 0 ? 2 : counts.compliant / judged(counts));
  return [...sums]
    .map(([name, counts]) => ({ name, counts }))
    .sort(
      (a, b) => rank(a.counts) - rank(b.counts) || judged(b.counts) - judged(a.counts) || a.name.localeCompare(b.name),
    );
}

export interface Breakdown {
  by: 'organization' | 'location';
  /** The worst few. */
  places: { name: string; counts: Counts }[];
  total: number;
}

/** By organization where there are several, and otherwise by location. Undefined for a single place. */
export function breakdownOf(
  all: { organization: string; location: string; counts: Counts }[],
  shown: number,
): Breakdown | undefined {
  for (const by of ['organization', 'location'] as const) {
    const places = worstFirst(all, (one) => one[by]);
    if (places.length > 1) return { by, places: places.slice(0, shown), total: places.length };
  }
  return undefined;
}
