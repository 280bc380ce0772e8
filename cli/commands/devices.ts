import type { Command } from 'commander';
import { deviceListing } from '../../services/queries/listings.js';
import { type ListingOptions, listingCommand, printListing } from '../listing.js';

export const command: Command = listingCommand('devices', 'List the devices', deviceListing).action(
  (options: ListingOptions) =>
    printListing(deviceListing, options, [
      'hostname',
      'organization',
      'location',
      'role',
      'serialNumber',
      'verdict',
      'cause',
      'reportedAt',
    ]),
);
