// Whose the simulated devices are. A small fleet is one company's, and a larger one an MSP's.
import type { Story } from './cast.js';
import { fractionFor } from './derive.js';

export interface Site {
  organization: string;
  location: string;
  /** The part of its devices that have something wrong. */
  troubled: number;
}

const ONE_COMPANY = 40;

const site = (organization: string, location: string, troubled: number): Site => ({ organization, location, troubled });

/** The company's own two come first. The last customer is small and neglected, so that the total hides it. */
export const SITES: Site[] = [
  site('Contoso', 'Berlin', 0.02),
  site('Contoso', 'London', 0.04),
  site('Fabrikam', 'Madrid', 0.03),
  site('Fabrikam', 'NYC', 0.08),
  site('Northwind Traders', 'Oslo', 0.01),
  site('AdventureWorks', 'Dublin', 0.05),
  site('Tailspin Toys', 'Lyon', 0.37),
];
const TURNS = [0, 1, 2, 3, 4, 5, 6, 0, 1, 2, 3, 4, 5, 0, 1, 2, 4, 0, 1];
const TROUBLES: Story[] = ['unencrypted', 'unencrypted', 'suspended', 'no-recovery-password'];

/** The position in `SITES` of the device at `index`. */
export const siteOf = (index: number): number => (index < ONE_COMPANY ? index % 2 : (TURNS[index % TURNS.length] ?? 0));

export function customerStory(index: number): Story {
  const roll = fractionFor(String(index), 'trouble');
  if (index < ONE_COMPANY) return 'healthy';
  if (roll > 0.998) return 'filling-slowly';
  return TROUBLES[Math.floor((TROUBLES.length * roll) / (SITES[siteOf(index)]?.troubled ?? 0))] ?? 'healthy';
}
