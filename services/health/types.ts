import type { Rollout } from '../jobs/rollout.js';
import type { Channel } from '../outbox/types.js';
import type { WebhookHealth } from '../webhooks/types.js';

export interface DeliveryHealth {
  /** Messages and edits that Teams does not have yet. */
  waiting: number;
  longestWait: number;
  problem: string | null;
}

export interface Status {
  version: string;
  database: 'sqlite' | 'postgres';
  delivery: DeliveryHealth;
  channels: Channel[];
  webhooks: WebhookHealth[];
  rollout: Rollout;
}
