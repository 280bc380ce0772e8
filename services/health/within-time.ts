import { Failure } from '../model/errors.js';
import { SECOND } from '../model/time.js';

/** Stops waiting for work that cannot be cancelled. */
export function withinTime<Result>(limit: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const late = (): void => reject(new Failure('unavailable', `No answer came within ${limit / SECOND} seconds.`));
    const timer = setTimeout(late, limit);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
