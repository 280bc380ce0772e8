export interface WebhookHealth {
  name: string;
  /** Events that the receiver does not have yet. */
  waiting: number;
  problem: string | null;
}
