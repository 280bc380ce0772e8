export type Target = [bound: 'at least' | 'at most', limit: number];

export function show(figure: string, value: number, unit = '', target?: Target): void {
  const met = target && (target[0] === 'at least' ? value >= target[1] : value <= target[1]);
  const verdict = target ? `  (${target.join(' ')}: ${met ? 'met' : 'MISSED'})` : '';
  console.log(
    `${figure.padEnd(58)}${value.toFixed(value < 10 && !Number.isInteger(value) ? 2 : 0).padStart(8)} ${unit}${verdict}`,
  );
}
