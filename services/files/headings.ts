// What a heading says: which field its column may hold, and in which unit, of which drive and computer.
import { type Unit, unitNamed } from './amounts.js';

/**
 * Patterns for headings in lower case, without spaces, punctuation, accents, unit or drive. An earlier pattern is
 * preferred. One after "?" heads other things too, so the column's values have to bear it out.
 */
const HEADINGS = {
  password: `(msfve|bitlocker)?recoverypassword (bitlocker)?recoverykeys? bitlocker(key|password)s? numericalpassword
    (bitlocker)?recoverypasswords wiederherstellungs(schlussel|kennwort) clederecuperation ?password ?key`,
  'key-id': `keyprotectorids? (bitlocker)?recovery(key|password)ids? bitlockerkeyids? keyids? passwordids? protectorids? recoveryid
    (msfve)?recoveryguid .*(key|protector|password|recovery|schlussel|kennwort)(id|guid|identifier)s?[0-9]* bitlockerid idde(la)?cle.*
    ?identifier ?id ?(schlussel)?(kennung|bezeichner) ?identificat(eur|ion)`,
  hostname: `computername hostname devicename machinename systemname computer host device machine dnshostname pscomputername
    (computer|device|host|machine)?fqdn (server|pc|node|endpoint|workstation|asset|agent|vm|netbios|manageddevice)(name)?0?
    (computer|device|machine|agent)(host|dns|display)name csname (gerate|rechner)name rechner (nomdel)?ordinateur serveur servidor
    (nombredel?)?equipo nome(del|do)?(computer|computador) computernaam ?system ?samaccountname`,
  name: '?name ?cn ?displayname ?title ?name0 ?instance ?resourcename ?configuration(name)?',
  'distinguished-name': 'distinguishedname dn canonicalname (computer|parent)(dn|distinguishedname)',
  serial: 'deviceserialnumber serialnumber serial biosserial(number)? servicetag serialno sn seriennummer',
  drive: `driveletter (volume)?mountpoint mountedon drive ?volume ?(drive|volume|disk)(letter|name|id|path)? ?deviceid ?letter ?laufwerk(sbuchstabe)?
    ?lecteur ?caption ?name ?instance(name)? ?path ?partition ?logicaldisk ?root ?mount ?device`,
  created: `whencreated created createdat createddatetime date (key)?creat(ed|ion)(on|date|time)? date(created|added)
    .*(backedup|backup(date|time)|escrow(ed|date|time)) erstellt(am)? ?timestamp ?datum ?(bitlocker|key)date ?lastupdatetime`,
  protector: 'keyprotectortype protectortype keyprotectors?',
  time: `epoch timestamp datetime time date pdh[ct]sv.* (unix|epoch|sample|collection|log|check|scan|report|snapshot|run|capture)(date)?(time|date|timestamp)
    (collected|sampled|recorded|checked|captured|measured|logged|polled)(at|on|date|time)? timegenerated.* datum zeit(stempel|punkt)? ?at ?ts ?day ?clock ?when
    ?.*(date|time|timestamp)`,
  'time-of-day': '?time ?(uhr)?zeit ?heure ?hour',
  free: `sizeremaining freespace free (disk|drive|volume|total|logicaldisk)?(free|avail(able)?|remaining)(disk)?(space|size|capacity)?
    (disk)?(space|size)(free|available|remaining|left) availablefreespace .*diskfree frei(erspeicher(platz)?)? (espace)?libre`,
  size: `size capacity totalsize total (total)?(disk|drive|vol|volume)?(total)?(size|capacity|space)(total)? (disk|drive|volume)total
    .*disksize gro(ß|ss)e kapazitat gesamt(gro(ß|ss)e)? taille`,
  used: '(disk|drive)?(space|size)?used(space|size)? belegt',
  'percent-free': '%(disk)?(space)?(free|available|remaining)(space)?',
  'percent-used': '%(disk)?(space)?(used|usage|full)(space)?',
  'drive-type': 'drivetype',
  hash: 'hardwarehash hardwareidentifier devicehardwaredata (4k|hw|autopilot)(hh|hash) ?hash',
  'product-id': 'windowsproductid product(key)?id productkey pkid',
  'group-tag': 'grouptag orderid(entifier)?',
  'assigned-user': 'assigneduser(principalname)?',
};

export type Field = keyof typeof HEADINGS;
export const fields = Object.keys(HEADINGS) as Field[];

const PATTERNS = fields.map((field) => ({
  field,
  patterns: HEADINGS[field]
    .split(/\s+/)
    .map((one) => ({ vague: one.startsWith('?'), pattern: new RegExp(`^(?:${one.replace(/^\?/, '')})$`) })),
}));

export interface Heading {
  /** How well it fits each field that it may name; a lower rank is better. */
  fits: Partial<Record<Field, { rank: number; vague: boolean }>>;
  unit?: Unit;
  /** A letter, or whatever else a counter calls the volume. */
  drive?: string;
  computer?: string;
  /** The zone of a time column. */
  zone?: string;
  /** PRTG writes each value twice, and marks the exact one. */
  raw: boolean;
  /** It says nothing beyond its drive, computer and unit. */
  isBare: boolean;
}

export const normalize = (heading: string): string =>
  heading
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

/** Takes the computer and the drive out of a Performance Monitor counter, a Prometheus series, or "Free C:". */
function subjectOf(heading: string): { rest: string; computer?: string; drive?: string } {
  const counter = /^(?:\\\\([^\\]+))?\\[^\\(]+\((.+)\)\\(.+)$/.exec(heading);
  if (counter)
    return { computer: counter[1], drive: counter[2], rest: counter[2] === '_Total' ? '' : (counter[3] ?? '') };
  const label = (name: string): string | undefined => new RegExp(`\\b(?:${name})="([^"]+)"`).exec(heading)?.[1];
  const volume = label('volume|drive');
  if (volume)
    return {
      computer: label('hostname|host|instance')?.replace(/:\d+$/, ''),
      drive: volume,
      rest: heading.replace(/\{.*/, ''),
    };
  const letter =
    /(?<![\p{L}\p{N}])(?:(?:[Dd]rive|[Dd]isk|[Vv]olume)[ _]?)?([A-Z])(?::\\?|(?=[ _]|Free|Size|Drive))|(?<=[ _])([C-Z])$/u.exec(
      heading,
    );
  if (!letter) return { rest: heading };
  const [before, after] = [
    heading.slice(0, letter.index),
    heading.slice(letter.index + letter[0].length).replace(/^ ?Drive/, ''),
  ];
  const [named, computer] = /^([\w.-]*\d[\w.-]*)[\s:-]+/.exec(before) ?? [''];
  return { computer, drive: letter[1] ?? letter[2], rest: `${before.slice(named.length)} ${after}` };
}

/** Performance Monitor gives the minutes by which UTC is ahead. */
function zoneIn(heading: string): string | undefined {
  const bias = /^\(PDH-.*\((-?\d{1,3})\)$/.exec(heading)?.[1];
  if (bias)
    return `${Number(bias) > 0 ? '-' : '+'}${new Date(Math.abs(Number(bias)) * 60_000).toISOString().slice(11, 16)}`;
  return /(utc|gmt|\(raw)\W*$/i.test(heading) ? 'UTC' : undefined;
}

export function readHeading(written: string): Heading {
  const heading = written.length > 300 ? '' : written;
  const { rest, ...subject } = subjectOf(heading);
  const words = rest
    .replace(/^1([KMG])-blocks$/, 'Size $1B')
    .replace(/([KMGTP])i?B(?![a-z])/g, ' $1B ')
    .replace(/([KMG])Bytes?/g, ' $1B ')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(/(?<=free|size|space|used|total|capacity)([kmgt]b|bytes)\b/i, ' $1')
    .split(/[^\p{L}\p{N}]+/u);
  const unit = words.map(unitNamed).findLast(Boolean);
  const stem = normalize(words.filter((word) => !unitNamed(word) && !/^(in|raw|utc|gmt|local)$/i.test(word)).join(''));
  const PERCENT = /percent(age)?|pct|prozent/;
  const name = rest.includes('%') || PERCENT.test(stem) ? `%${stem.replace(PERCENT, '')}` : stem;
  const fits: Heading['fits'] = {};
  for (const { field, patterns } of PATTERNS) {
    // Configuration Manager's views end their headings with a zero.
    const rank = patterns.findIndex(({ pattern }) => pattern.test(name) || pattern.test(name.replace(/0$/, '')));
    if (rank >= 0) fits[field] = { rank, vague: patterns[rank]?.vague ?? false };
  }
  return {
    ...subject,
    fits,
    unit,
    zone: zoneIn(heading),
    raw: /\(raw\)/i.test(heading),
    isBare: name === '' && !heading.includes('(_Total)'),
  };
}

/** Whether a heading names a field, or is one that the user has named. */
export function isKnownHeading(heading: string, mapped: Record<string, string> = {}): boolean {
  if (!heading || heading.length > 300) return false;
  const { fits, drive } = readHeading(heading);
  if (Object.keys(fits).length > 0) return !heading.endsWith(':') || drive !== undefined;
  return Object.values(mapped).some((one) => /\D/.test(one) && normalize(one) === normalize(heading));
}
