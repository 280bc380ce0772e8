import type { Device } from '../fleet/types.js';
import type { AlertKind, AlertNews, AlertSeverity, Row } from '../store/tables.js';

export type Alert = Row<'alerts'>;

export interface Trouble {
  cause: string;
  severity: AlertSeverity;
  summary: string;
  /** The volume has no space left at all. */
  full?: boolean;
}

/** What a report shows about one thing that can alert. What it leaves unknown is simply not observed. */
export type Observation = { kind: AlertKind; subject: string } & (
  | { trouble: Trouble /** It opens an alert, and changes none that is open. */; opensOnly?: boolean }
  | { resolution: string /** The next observation is far off, so even a flapping alert ends now. */; atOnce?: boolean }
);

/** A reply in an alert's thread, since an edit notifies nobody. */
export interface ThreadReply {
  news: AlertNews;
  /** Absent on replies that format 1 queued. */
  alertId?: string;
  hostname: string;
  summary: string;
  /** It stands for others in the same group too. */
  group: boolean;
  mentions: { id: string; name: string }[];
  /** Set in a personal chat, where there is no card above it. `last`: no more come within the hour. */
  inPerson?: { deviceId: string; last: boolean };
}

export type PlacedAlert = Alert & Pick<Device, 'hostname' | 'organization' | 'location' | 'source' | 'former_names'>;

/** The grouping rule for the first alerts of newly enrolled devices, by the name that posts are stored under. */
export const NEW_DEVICES = 'rollout';

/** An alert as cards show it. */
export interface AlertView {
  id: string;
  deviceId: string;
  kind: AlertKind;
  /** The volume's ID on a space alert, the check's name on a check's, else empty. */
  subject: string;
  cause: string;
  severity: AlertSeverity;
  summary: string;
  openedAt: number;
  resolvedAt: number | null;
  resolution: string | null;
  acknowledgedBy: string | null;
  assignee: string | null;
  note: { text: string; by: string } | null;
  snoozedBy: string | null;
  snoozedUntil: number | null;
}
