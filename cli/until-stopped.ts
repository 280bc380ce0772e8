import { SECOND } from '../services/model/time.js';

/** Resolves on the first SIGINT or SIGTERM. npm passes on a signal that the terminal sent too, so later ones are ignored. */
export const untilStopped = (): Promise<void> =>
  new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => resolve());
  });

/** Keeps SIGHUP from ending the process from now on. One that comes before there is a handler waits for it. */
export function hangUps(): (handler: () => unknown) => void {
  let setHandler: (handler: () => unknown) => void = () => undefined;
  const handler = new Promise<() => unknown>((resolve) => {
    setHandler = resolve;
  });
  process.on('SIGHUP', async () => (await handler)());
  return setHandler;
}

/** A login that never answers cannot be cancelled, and would keep the process alive. */
export const exitSoon = (): void => void setTimeout(() => process.exit(), SECOND).unref();
