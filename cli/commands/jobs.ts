import type { Command } from 'commander';
import { jobListing } from '../../services/queries/listings.js';
import { type ListingOptions, listingCommand, printListing } from '../listing.js';

export const command: Command = listingCommand('jobs', 'List the jobs', jobListing).action((options: ListingOptions) =>
  printListing(jobListing, options, ['hostname', 'goal', 'state', 'requestedBy', 'requestedAt', 'note']),
);
