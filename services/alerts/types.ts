import type { Device } from '../fleet/types.js';
import type { AlertKind, AlertNews, AlertSeverity, Row } from '../store/tables.js';

export type Alert = Row<'alerts'>;

export interface Trouble {
  cause: string;
  severity: AlertSeverity;
  summary: string;
}

/** What a report shows about one thing that can alert. What it leaves unknown is simply not observed. */
export type Observation = { kind: AlertKind; subject: string } & ({ trouble: Trouble } | { resolution: string });

/** A reply in an alert's thread, since an edit notifies nobody. */
export interface ThreadReply {
  news: AlertNews;
  hostname: string;
  summary: string;
  /** It stands for others in the same group too. */
  group: boolean;
  mentions: { id: string; name: string }[];
}

export type AlertListing = Alert & Pick<Device, 'hostname' | 'organization' | 'location' | 'source'>;
