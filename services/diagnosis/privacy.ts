import type { ScanPart } from '../model/report.js';

/** A folder with one subfolder for each person, as on a PC, on a file server, or in a copy of either. */
const PERSONAL =
  /^((?:[^\\]*\\)*?(?:users?|documents and settings|(?:user ?)?(?:profiles|homes?)|(?:home|user) ?(?:data|dirs|drives|files|folders|shares)|(?:folder ?)?redirect[^\\]*)\$?\\[^\\]+)\\/i;
const KNOWN =
  /^(OneDrive(?= - )|(?:Downloads|Documents|Desktop|Pictures|Videos|Music|OneDrive|AppData\\Local\\Temp|AppData)(?=\\|$))/i;

/** As much of a path as a channel may see: inside a person's profile, no more than a known folder. */
export function publicPath({ path, profileDepth }: Pick<ScanPart, 'path' | 'profileDepth'>): string {
  // What someone deleted, or keeps in Offline Files, is as private as the original.
  const names = path
    .replace(/(^|\\)\$Recycle\.Bin\\.*/is, '$1$$Recycle.Bin')
    .replace(/(\bWindows\\CSC)\\.*/is, '$1')
    .split('\\');
  const depth = Math.min(profileDepth ?? Infinity, PERSONAL.exec(path)?.[1]?.split('\\').length ?? Infinity);
  if (names.length <= depth) return names.join('\\');
  const known = KNOWN.exec(names.slice(depth).join('\\'))?.[1];
  return [...names.slice(0, depth), ...(known ? [known] : [])].join('\\');
}
