// The policy of one device, in sentences, with the level that set each value.
import { cipherNames, protectorNames } from '../services/bitlocker/display-names.js';
import type { DeviceView } from '../services/fleet/types.js';
import { formatBytes } from '../services/model/bytes.js';
import type { ExplainedSetting } from '../services/settings/resolve-policy.js';
import { type Card, card, clip, type Element, headline, type Moment, SMALL, section, text } from './elements.js';
import { dateOf, formatPlace } from './words.js';

const DEFAULT = 'built-in default';
const SHOWN_OTHERS = 20;
const nameIn = (names: Record<string, string>, value: unknown): string => names[String(value)] ?? String(value);
const WHO_IS_FIXED = {
  Disable: 'No device is',
  Windows: 'Every device is',
  'Windows Workstations': 'Workstations are',
  'Windows Servers': 'Servers are',
};

/** The settings that are always shown. Any other is shown by its name, where it differs from the default. */
const SENTENCES: Record<string, (value: unknown, moment: Moment) => string | false> = {
  'bitLocker.encryptionMethod': (cipher) => `Drives must be encrypted with ${nameIn(cipherNames, cipher)}.`,
  'bitLocker.keyProtectorType': (type) => `The system drive must have this protector: ${nameIn(protectorNames, type)}.`,
  'bitLocker.fixedDrives': (covered) =>
    covered ? 'Data drives must be encrypted too.' : 'Data drives need not be encrypted.',
  'bitLocker.enable': (who) => `${nameIn(WHO_IS_FIXED, who)} fixed automatically.`,
  'bitLocker.allowTpmOrReboot': (level) => `A fix ${Number(level) >= 2 ? 'may restart' : 'never restarts'} the device.`,
  'bitLocker.exemption': (value, moment) => {
    const exemption = value as { reason: string; until: number } | null;
    return exemption !== null && `Exempt until ${dateOf(exemption.until, moment)}: ${exemption.reason}`;
  },
  'keys.selfService': (allowed) => `Its owner ${allowed ? 'may' : 'may not'} reveal its keys without a role.`,
  'forecast.daysToReport': (days) => `An alert opens when a volume is expected to fill within ${days} days.`,
};

function valueText({ setting, value }: ExplainedSetting): string {
  if (typeof value === 'number' && /size|bytes/i.test(setting)) return formatBytes(value);
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export function policyCard(device: DeviceView, settings: ExplainedSetting[], moment: Moment): Card {
  const line = (words: string, source: string): Element =>
    text(`${clip(words, 200)} `, [
      `(${clip(source === 'policy' ? 'set for all devices' : source === DEFAULT ? 'default' : `set for ${source}`, 80)})`,
      SMALL,
    ]);
  const main = Object.entries(SENTENCES).flatMap(([name, sentence]) => {
    const found = settings.find(({ setting }) => setting === name);
    const words = found && sentence(found.value, moment);
    return found && words ? [line(words, found.source)] : [];
  });
  const others = settings.filter(({ setting, source }) => source !== DEFAULT && !(setting in SENTENCES));
  const title = `Policy of ${clip(device.hostname, 64)}`;
  return card(title, [
    headline('default', 'Policy', title, formatPlace(device)),
    ...main,
    section(
      'Other settings that were changed',
      others.slice(0, SHOWN_OTHERS).map((one) => line(`${one.setting}: ${valueText(one)}`, one.source)),
    ),
    text([
      `${others.length > SHOWN_OTHERS ? `And ${others.length - SHOWN_OTHERS} more. ` : ''}On the server, "drivewarden policy explain" lists every setting.`,
      SMALL,
    ]),
  ]);
}
