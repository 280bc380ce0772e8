import type { Card } from '../../cards/elements.js';

/** All that delivery needs of Teams. Each call is one attempt, and fails with a `SendError`. */
export interface Courier {
  /** Gives the message's ID. */
  post(conversation: string, card: Card, threadId?: string): Promise<string>;
  update(conversation: string, messageId: string, card: Card): Promise<void>;
}

export class SendError extends Error {
  constructor(
    /**
     * `transient`: try again later. `gone`: the message was deleted. `forbidden`: the bot may not write there.
     * `refused`: Teams will not take this very message. `failed`: a server error, which mostly passes.
     */
    readonly kind: 'transient' | 'failed' | 'gone' | 'forbidden' | 'refused',
    message: string,
    readonly retryAfter = 0,
  ) {
    super(message);
  }
}
