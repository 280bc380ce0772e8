// Long polls. One query finds the devices to wake, however many wait, and whichever replica started their job.
import type { Socket } from 'node:net';
import { newlyDueDevices } from '../../services/intake/check-in.js';
import type { Context } from '../../services/store/context.js';

const LOOK_EVERY = 300;

export interface WaitingRoom {
  /** Resolves with whether the device is now due to report. */
  wait(deviceId: string, milliseconds: number, socket: Socket): Promise<boolean>;
  size(): number;
  close(): void;
}

export function createWaitingRoom(context: Context): WaitingRoom {
  const waiting = new Map<string, (due: boolean) => void>();
  let closed = false;

  async function look(): Promise<void> {
    // While the database is away nothing can become due, and the polls simply run out.
    const due = waiting.size > 0 ? await newlyDueDevices(context).catch(() => []) : [];
    for (const deviceId of due) waiting.get(deviceId)?.(true);
    if (!closed) timer.refresh();
  }
  const timer = setTimeout(look, LOOK_EVERY).unref();

  return {
    wait: (deviceId, milliseconds, socket) =>
      new Promise((resolve) => {
        if (closed) return resolve(false);
        // A device holds one poll, so a stolen token cannot fill the room.
        waiting.get(deviceId)?.(false);
        const giveUp = (): void => leave(false);
        const timeout = setTimeout(giveUp, milliseconds);
        const leave = (due: boolean): void => {
          clearTimeout(timeout);
          socket.off('close', giveUp).resume();
          waiting.delete(deviceId);
          resolve(due);
        };
        // Unread, a connection that drops is noticed only when its poll ends. So when a proxy drops thousands at once,
        // the cost of closing them is spread over a minute.
        socket.once('close', giveUp).pause();
        waiting.set(deviceId, leave);
      }),
    size: () => waiting.size,
    close() {
      closed = true;
      clearTimeout(timer);
      for (const leave of [...waiting.values()]) leave(false);
    },
  };
}
