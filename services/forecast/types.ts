export interface Sample {
  at: number;
  free: number;
}

/** Where a volume is heading. */
export type Outlook =
  | { trend: 'too-little-history' }
  | { trend: 'stable' }
  | {
      trend: 'filling';
      fullAt: number;
      earliest: number;
      latest: number;
      bytesPerDay: number;
      /** When the present growth began. */
      since: number;
    };

export interface SpaceWarning {
  /** `forecast` while the volume is expected to fill in time, even when it is under a threshold too. */
  kind: 'forecast' | 'threshold';
  severity: 'warning' | 'critical';
}

/** What is remembered of a volume from one sample to the next. It is stored as JSON. */
export interface SpaceStatus {
  outlook: Outlook;
  warning: SpaceWarning | null;
  /** When the samples last bore out a forecast warning, and the room that was left then. */
  confirmed?: { at: number; room: number; afterSilence?: boolean };
}

/** Samples, oldest first, as two columns. */
export interface Series {
  at: Float64Array;
  free: Float64Array;
}

/** One volume's samples. */
export interface History extends Series {
  /** The capacity that `free` refers to. */
  size: number | null;
  /** What is left of older samples: the one with the least free space of each day. */
  earlier?: Sample[];
}

/** A pace at which space is being used, and when it began. */
export type Growth = Pick<Projection, 'bytesPerDay' | 'since'>;

/** What a method makes of a history: the space that is left now, and how fast it goes. */
export interface Projection {
  room: number;
  /** Zero or less when the volume is not filling. */
  bytesPerDay: number;
  since: number;
  /** The factor by which the time left may be shorter or longer; 1 where the method gives no range. */
  spread: number;
  /** The space that a recurring job takes and gives back, where the method looks for one. */
  cycle?: number;
}

/** A sample from a file, with the volume's size at that time. */
export type SizedSample = Sample & { size: number | null };
