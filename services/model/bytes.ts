/** Windows counts in powers of 1024 and writes "GB"; matching it keeps cards and Explorer in agreement. */
export const KB = 1024;
export const MB = 1024 * KB;
export const GB = 1024 * MB;
export const TB = 1024 * GB;
export const PB = 1024 * TB;

const UNITS: Record<string, number> = { PB, TB, GB, MB, KB, B: 1 };

export function formatBytes(bytes: number): string {
  const [name, unit] = Object.entries(UNITS).find(([, size]) => Math.abs(bytes) >= size) ?? ['B', 1];
  const amount = bytes / unit;
  return `${Number(amount.toFixed(Math.abs(amount) < 100 ? 1 : 0))} ${name}`;
}

/** Reads "60MB", "1.5 GB" or a plain count of bytes. */
export function parseBytes(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?) ?([KMGT]?B)?$/.exec(text.trim().toUpperCase());
  return match ? Math.round(Number(match[1]) * (UNITS[match[2] ?? 'B'] ?? 1)) : undefined;
}
