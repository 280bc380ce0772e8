/** An entry as it is shown, exported and streamed. */
export type AuditRecord = {
  seq: number;
  at: string;
  actorId: string;
  actor: string;
  origin: string;
  action: string;
  outcome: 'ok' | 'refused' | 'failed';
  deviceId: string | null;
  hostname: string | null;
  organization: string | null;
  location: string | null;
  keyId: string | null;
  reason: string | null;
  detail: string | null;
  mac: string;
};
