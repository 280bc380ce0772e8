import type { Area } from '../settings/area.js';
import type { Role } from '../settings/config.js';

export type Permission = 'view' | 'fix' | 'reveal' | 'audit' | 'manage';

/** Someone whom Teams, a token or the operating system has vouched for. */
export interface Person {
  id: string;
  name: string;
  /** In lower case. */
  addresses: string[];
  guest: boolean;
}

export interface HeldRole extends Area {
  role: Role;
  /** The group that it is held through; null when the person is named. */
  group: string | null;
}

export interface Actor extends Person {
  roles: HeldRole[];
  /** Group membership could not be checked, so roles held through groups are missing. */
  groupsUnknown: boolean;
  /** Where the request came from, for the audit log. */
  origin: string;
  conversation: { id: string; personal: boolean } | null;
  /** What may be shown where the answer goes: in a channel, only what it subscribes to. */
  audience: Area[];
}

/** A place is in scope when it lies in one area of every list. */
export interface Scope {
  allOf: Area[][];
}
