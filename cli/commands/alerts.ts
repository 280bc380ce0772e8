import type { Command } from 'commander';
import { alertListing } from '../../services/queries/listings.js';
import { type ListingOptions, listingCommand, printListing } from '../listing.js';

export const command: Command = listingCommand('alerts', 'List the alerts, critical ones first', alertListing).action(
  (options: ListingOptions) =>
    printListing(alertListing, options, ['severity', 'hostname', 'kind', 'state', 'openedAt', 'summary']),
);
