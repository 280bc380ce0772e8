import type { Volume } from './report.js';

type Purpose = NonNullable<Volume['purpose']>;

/** For agents that do not say what a volume is for. */
const LABELS: [RegExp, Purpose][] = [
  [/^bek volume$/i, 'keys'],
  [/^temporary storage$/i, 'temporary'],
  [/^(profile|o365|odfc)-/i, 'virtual'],
];
const CLOUD_LABEL = /\bgoogle ?drive\b|^(box|dropbox|pcloud drive|egnyte.*)$/i;

/** What a volume is for, unless it is an ordinary drive. A label counts only on a volume that was never encrypted. */
export function purposeOf({
  purpose,
  label,
  bitLocker,
}: Pick<Volume, 'purpose' | 'label' | 'bitLocker'>): Purpose | undefined {
  if (purpose) return purpose;
  if (!bitLocker && CLOUD_LABEL.test(label ?? '')) return 'cloud';
  if (bitLocker && (bitLocker.volumeType === 'OperatingSystem' || bitLocker.status !== 'FullyDecrypted'))
    return undefined;
  return LABELS.find(([pattern]) => pattern.test(label ?? ''))?.[1];
}
