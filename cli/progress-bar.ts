import { formatBytes } from '../services/model/bytes.js';

const WIDTH = 30;
const REDRAW_MILLISECONDS = 100;
const LOG_MILLISECONDS = 10_000;
const ERASE_LINE = '\r\x1b[K';

export interface ProgressBar {
  show(doneBytes: number, totalBytes: number): void;
  clear(): void;
}

/** Draws on a terminal. A log gets a plain line now and then, and none from a short run. */
export function progressBar(stream: Pick<NodeJS.WriteStream, 'isTTY' | 'write'>): ProgressBar {
  let drawnAt = stream.isTTY ? -Infinity : performance.now();
  return {
    show(done, total) {
      if (performance.now() - drawnAt < (stream.isTTY ? REDRAW_MILLISECONDS : LOG_MILLISECONDS)) return;
      drawnAt = performance.now();
      const share = done < total ? done / total : 1;
      const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '.');
      const amount = `${Math.floor(share * 100)}%  ${formatBytes(done)} of ${formatBytes(total)}`;
      stream.write(stream.isTTY ? `${ERASE_LINE}[${bar}] ${amount}` : `${amount}\n`);
    },
    clear: () => void (stream.isTTY && stream.write(ERASE_LINE)),
  };
}
