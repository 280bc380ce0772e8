import type { Subscription } from '../settings/area.js';
import type { Row } from '../store/tables.js';

export type Post = Row<'posts'>;

export interface Channel {
  id: string;
  name: string;
  subscription: Subscription;
  /** Why Teams refuses to deliver there. */
  problem: string | null;
}

export interface Notice {
  title: string;
  text: string;
  /** Particulars, of which a card shows the first 30. */
  lines?: string[];
  /** How many more particulars there were than `lines` holds. */
  more?: number;
  /** The older of two devices that seem to be one machine. The card offers to merge them. */
  twinId?: string;
}
