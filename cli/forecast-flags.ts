// The forecast settings as flags. They are checked by the same schema as drivewarden.yaml.
import { existsSync } from 'node:fs';
import { Option } from 'commander';
import { Failure } from '../services/model/errors.js';
import { defaultPolicy, type ForecastSettings, forecastSettingsSchema } from '../services/settings/policy.js';

export type SettingFlags = Partial<Record<keyof ForecastSettings, string | string[] | boolean>>;

/** A flag, what it does, and what it takes where the schema's own message would not say. */
const FLAGS: [flags: string, help: string, takes?: string][] = [
  ['--method <name>', 'auto or linear (default: auto)'],
  ['-s, --minimum-samples <count>', 'samples needed for an estimate (default: 30)', 'a whole number of 2 or more'],
  ['-r, --days-to-report <days>', 'age of the oldest sample to use (default: 14)', 'a number above 0, up to 3650'],
  ['-l, --days-to-lead <days>', 'days of notice before a volume is full (default: 7)', 'a number from 0 to 3650'],
  ['-m, --minimum-size <size>', 'skip smaller volumes (default: 1MB)'],
  ['-d, --drive-types <types...>', 'drive types to include (default: Fixed)'],
  ['-u, --include-unassigned-volumes', 'include volumes without a drive letter'],
  ['-e, --exclude-drive-letters <letters...>', 'drive letters to skip'],
  ['-f, --force', 'estimate even if free space is not falling, or lasts over three years'],
];

export const settingOptions = FLAGS.map(([flags, help]) => new Option(flags, help));

/** A list takes every word after its flag, so in `-e D C.csv` it has to give the file back. */
const isFile = (word: string): boolean =>
  /\.(csv|tsv|txt|xlsx|jsonl?)$/i.test(word) || (/[./]/.test(word) && existsSync(word));

export function readSettings(flags: SettingFlags): { settings: ForecastSettings; files: string[] } {
  const files: string[] = [];
  const written: Record<string, unknown> = { ...defaultPolicy.forecast };
  for (const name of Object.keys(written)) {
    const value = flags[name as keyof ForecastSettings];
    if (Array.isArray(value)) {
      files.push(...value.filter(isFile));
      const items = value.filter((word) => !isFile(word)).flatMap((word) => word.split(','));
      written[name] = items.map((item) => item.trim()).filter(Boolean);
    } else if (value !== undefined) {
      written[name] = typeof value === 'string' && /^\d+(\.\d+)?$/.test(value) ? Number(value) : value;
    }
  }
  const result = forecastSettingsSchema.safeParse(written);
  if (result.success) return { settings: result.data, files };
  const [issue] = result.error.issues;
  const index = settingOptions.findIndex((option) => option.attributeName() === issue?.path[0]);
  const takes = FLAGS[index]?.[2];
  throw new Failure('invalid', `${settingOptions[index]?.long} ${takes ? `must be ${takes}` : issue?.message}.`);
}
