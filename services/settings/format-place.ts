import { DEFAULT_PLACE } from './config.js';
import { placeTitle } from './place-names.js';
import type { Place } from './resolve-policy.js';

export const formatPlace = ({ organization, location }: Place): string =>
  [organization, location]
    .filter((name) => name !== DEFAULT_PLACE)
    .map(placeTitle)
    .join(', ');
