import type { Protection } from '../bitlocker/protection.js';
import type { DeviceView, HistoryDetail } from '../fleet/types.js';
import type { Verdict } from '../model/protocol.js';

/** What a device was like from `at` until its next change. */
export interface PastState extends HistoryDetail {
  deviceId: string;
  hostname: string;
  organization: string;
  location: string;
  role: DeviceView['role'];
  at: number;
  /** The device's latest report at that moment. */
  reportedAt: number | null;
  verdict: Verdict;
  cause: string | null;
  protection: Protection;
  retired: boolean;
}

export interface Span extends PastState {
  /** Null while it lasts. */
  until: number | null;
}

export interface Timeline {
  device: DeviceView;
  /** Oldest first, and only from the places that the asker may see. */
  spans: Span[];
  historyStart: number;
}

/** When a device last reported before some time. Single reports are not kept, so that may be only a lower bound. */
export interface LastReport {
  at: number;
  exact: boolean;
}

/** Which devices a question about the past is about. Each condition is tested on what held at the time. */
export interface PastCondition {
  filter: 'organization' | 'location' | 'place' | 'role' | 'verdict' | 'cause' | 'finding' | 'encrypted' | 'device';
  values: string[];
  not?: boolean;
}

export interface PlaceCounts {
  organization: string;
  location: string;
  counts: Record<Verdict, number>;
}

export interface TrendPoint {
  at: number;
  counts: Record<Verdict, number>;
}

export interface PastSummary extends TrendPoint {
  places: PlaceCounts[];
  causes: { cause: string; devices: number }[];
}

export interface Trend {
  points: TrendPoint[];
  /** At the last point. */
  summary: PastSummary;
  /** Set when the period that was asked for begins before history does. */
  historyStart: number | null;
}

/** A statement about a lost device, in words, so that a card, a page and a terminal all say the same. */
export interface Statement {
  deviceId: string;
  hostname: string;
  lostAt: number;
  /** Good only if every drive was protected, recently seen and not seen since, and no key that opens it was revealed. */
  outcome: 'good' | 'warning' | 'attention';
  conclusion: string;
  parts: { label: string; lines: string[] }[];
}
