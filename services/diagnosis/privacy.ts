import type { ScanPart } from '../model/report.js';

/** A folder with one subfolder for each person, as on a PC, in the previous Windows or on a file server. */
const PERSONAL =
  /^((?:[^\\]+\\){0,2}?(?:users?|documents and settings|(?:user ?)?(?:profiles|homes?)|home ?(?:dirs|drives|folders)|(?:folder ?)?redirect[^\\]*)\$?\\[^\\]+)\\/i;
const KNOWN =
  /^(OneDrive(?= - )|(?:Downloads|Documents|Desktop|Pictures|Videos|Music|OneDrive|AppData\\Local\\Temp|AppData)(?=\\|$))/i;

/** As much of a path as a channel may see: inside a person's profile, no more than a known folder. */
export function publicPath({ path, profileDepth }: ScanPart): string {
  // What someone deleted is as private as it was before.
  if (/^\$Recycle\.Bin\\/i.test(path)) return '$Recycle.Bin';
  const names = path.split('\\');
  const depth = Math.min(profileDepth ?? Infinity, PERSONAL.exec(path)?.[1]?.split('\\').length ?? Infinity);
  if (names.length <= depth) return path;
  const known = KNOWN.exec(names.slice(depth).join('\\'))?.[1];
  return [...names.slice(0, depth), ...(known ? [known] : [])].join('\\');
}
