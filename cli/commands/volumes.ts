import type { Command } from 'commander';
import { formatBytes } from '../../services/model/bytes.js';
import { volumeListing } from '../../services/queries/listings.js';
import { type ListingOptions, listingCommand, printListing } from '../listing.js';

export const command: Command = listingCommand(
  'volumes',
  'List the watched volumes, with their forecasts',
  volumeListing,
).action((options: ListingOptions) =>
  printListing(volumeListing, options, [
    'hostname',
    'mountPoint',
    ['size', ({ sizeBytes }) => sizeBytes && formatBytes(sizeBytes)],
    ['free', ({ freeBytes }) => formatBytes(freeBytes)],
    'trend',
    'fullAt',
    'warning',
  ]),
);
