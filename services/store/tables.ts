// The rows as they are stored. Times are milliseconds, flags are 0 or 1, and `Json` columns are text.
import type { Kysely, Selectable } from 'kysely';
import type { Verdict } from '../model/protocol.js';
import type { CheckTables } from './check-tables.js';

type Json = string;
type Flag = 0 | 1;

/** Where a device's current recovery passwords are held. */
export type KeysHeldIn = 'vault' | 'entra' | 'both' | 'nowhere';
export type AlertKind = 'space' | 'bitlocker' | 'silent' | 'check';
export type AlertSeverity = 'warning' | 'critical';
/** What people still have to be told about an alert, beyond an edit of its card. */
export type AlertNews = 'worsened' | 'full' | 'returned' | 'joined' | 'fix-failed' | 'escalated' | 'reminder';
export type JobState = 'queued' | 'running' | 'done' | 'failed' | 'cancelled' | 'expired';
export type PostKind = 'alert' | 'group' | 'reply' | 'job' | 'approval' | 'notice' | 'digest' | 'sample';

export interface Tables extends CheckTables {
  meta: { name: string; value: Json };
  kv: { name: string; value: string; expires_at: number | null };
  leases: { name: string; holder: string; expires_at: number };
  counters: { name: string; hits: number; expires_at: number };
  secrets: { name: string; sealed: string; key_version: number };
  tokens: {
    id: string;
    kind: 'enrollment' | 'api';
    hash: string;
    name: string;
    /** Null, on an API token, means everywhere. */
    organization: string | null;
    location: string | null;
    created_at: number;
    expires_at: number;
    max_uses: number | null;
    uses: number;
    revoked_at: number | null;
  };
  /** Narrow, so that the fleet can be counted and searched without reading any report. */
  devices: {
    id: string;
    hostname: string;
    /** For search, like `serial`, `claimed_user` and `owner`: in lower case. This one has no domain. */
    name: string;
    serial: string | null;
    machine_id: string | null;
    entra_id: string | null;
    organization: string;
    location: string;
    role: 'workstation' | 'server';
    claimed_user: string | null;
    /** An address or object ID, assigned by an admin or synced from Intune. */
    owner: string | null;
    owner_source: 'admin' | 'intune' | null;
    source: 'agent' | 'intune';
    token_hash: string | null;
    cloned_from: string | null;
    enrolled_at: number;
    retired_at: number | null;
    reported_at: number | null;
    /** When to look whether it has gone stale. It is moved on lazily, to spare every report an index write. */
    review_at: number | null;
    /** From then on, a check-in is told to report. */
    report_due_at: number | null;
    measure: Flag;
    verdict: Verdict;
    /** The code of its worst finding, and that finding's weight: 2 critical, 1 warning, 0 none. */
    cause: string | null;
    weight: number;
    /** Called `keysHeldIn` everywhere else. */
    custody: KeysHeldIn | null;
    /** Model and BIOS version, while it keeps starting in recovery. */
    recovery_group: string | null;
    /** Its machine may not enroll again until an admin readmits it. */
    revoked_at: number | null;
    /** The newer device that seems to be the same machine. */
    twin_id: string | null;
    merged_into: string | null;
    /** The hostnames and IDs of the devices that were merged into it, oldest first. Their policy entries apply to it. */
    former_names: Json | null;
    /** An exemption that an admin made from the device's card. The longer of it and one in the settings counts. */
    exempt_until: number | null;
    exempt_reason: string | null;
    /** Its newest row in `device_history`, and a digest of that, so that a report that changes nothing reads none. */
    history_seq: number | null;
    history_digest: string | null;
    /** Its latest long pauses between reports. See `gapsOf`. */
    report_gaps: string | null;
    /** When it was lost, as an admin stated it. */
    lost_at: number | null;
    /** The admins are told of a lost device's first report after this time. */
    lost_quiet_until: number | null;
  };
  /** A device's state from `at` until its next row. Only `seal` is ever updated. */
  device_history: Pick<
    Tables['devices'],
    'hostname' | 'name' | 'organization' | 'location' | 'role' | 'verdict' | 'cause' | 'merged_into' | 'reported_at'
  > & {
    device_id: string;
    seq: number;
    at: number;
    protection: 'protected' | 'partial' | 'listed' | 'suspended' | 'converting' | 'unencrypted' | 'unknown';
    retired: Flag;
    detail: Json;
    mac: string;
    /** The audit entry that vouches for it. */
    seal: number | null;
  };
  /** How an admin wrote the name of an organization or a location. */
  place_names: { name: string; written: string };
  device_states: { device_id: string; state: Json };
  /** Derived from the latest report by `factsRow`. The last three columns are sets, like ",a,b,". */
  device_facts: {
    device_id: string;
    make: string | null;
    model: string | null;
    /** In lower case. */
    asset_tag: string | null;
    os: string | null;
    build: string | null;
    agent_version: string | null;
    tpm: 'ready' | 'not-ready' | 'missing' | 'unknown';
    tpm_version: string | null;
    secure_boot: 'on' | 'off' | 'unknown';
    encrypted: 'yes' | 'no' | 'partly' | 'unknown';
    ciphers: string;
    protectors: string;
    findings: string;
  };
  volumes: {
    device_id: string;
    id: string;
    mount_point: string | null;
    size: number | null;
    free: number;
    sampled_at: number;
    status: Json;
    full_at: number | null;
    /**
     * Pairs of time and free space: the reading that `status` was worked out at, then those that the history lacks.
     * Empty while every reading must be judged.
     */
    recent: Json;
  };
  /** Apart from `volumes`, so that most reports neither read nor rewrite it. */
  volume_histories: { device_id: string; id: string; history: Uint8Array };
  /** Each volume's latest scan, which is larger than all the rest of a device's state. */
  volume_scans: { device_id: string; id: string; scan: Json };
  recovery_keys: {
    id: string;
    key_id: string;
    /** Null for an imported key that has not met its device. The next four columns then stand in for the device's. */
    device_id: string | null;
    hostname: string;
    serial: string | null;
    organization: string;
    location: string;
    volume_id: string | null;
    mount_point: string | null;
    /** Null for a key that only Entra holds. */
    sealed: string | null;
    key_version: number | null;
    source: 'agent' | 'import' | 'entra';
    in_entra: Flag;
    created_at: number;
    /** When the device last sent this very password. Only a confirmed key counts as escrowed. */
    confirmed_at: number | null;
    /** When its protector was seen to be gone from the volume. */
    replaced_at: number | null;
    conflict: Flag;
    damaged: Flag;
    /** The same in every row that holds this password. Null while the password is unknown. */
    secret_id: string | null;
    /** Copied from `reveals`, so that a report needs no second query. */
    revealed_at: number | null;
    /** Kept only for a revealed key: its volume is not in the device's latest report. */
    detached: Flag;
    /** It was a server's key, although its device is not a server now. */
    on_server: Flag;
    /** Since when this device has been trying to rotate it. Null while its drive is out of reach, 0 if no policy asks. */
    rotation_from: number | null;
    /** The next try. Null, with `rotation_from` set, once it has been given up. */
    rotate_at: number | null;
  };
  /** Every password that someone has seen. An empty `secret_id` stands for whichever password has the key ID. */
  reveals: { key_id: string; secret_id: string; revealed_at: number };
  audit: {
    seq: number;
    at: number;
    actor_id: string;
    actor_name: string;
    origin: string;
    action: string;
    outcome: 'ok' | 'refused' | 'failed';
    device_id: string | null;
    hostname: string | null;
    organization: string | null;
    location: string | null;
    key_id: string | null;
    reason: string | null;
    detail: string | null;
    mac: string;
  };
  alerts: {
    id: string;
    device_id: string;
    kind: AlertKind;
    /** The volume's ID on a space alert, else empty. */
    subject: string;
    cause: string;
    severity: AlertSeverity;
    /** The worst it has been. */
    peak: AlertSeverity;
    /** What its card shows; a change means an edit. */
    summary: string;
    first_report: Flag;
    opened_at: number;
    resolved_at: number | null;
    resolution: string | null;
    acknowledged_by: string | null;
    /** The name of whoever took it, or was handed it. */
    assignee: string | null;
    note: string | null;
    note_by: string | null;
    snoozed_by: string | null;
    snoozed_until: number | null;
    escalate_at: number | null;
    news: AlertNews | null;
    /** When its thread last said that it had got worse. Saying so again waits for a rest time. */
    notified_at: number | null;
    /** Set only on an alert that keeps coming back: when a report last showed its trouble. */
    troubled_at: number | null;
    volume_full: Flag;
    /** When its posts next need bringing up to date. 0 is at once, whatever the clock does meanwhile. */
    route_at: number | null;
  };
  channels: { id: string; name: string; subscription: Json; subscribed_at: number; problem: string | null };
  /** By object ID and by address: where a person can be told something. */
  personal_chats: { handle: string; conversation: string };
  /** The outbox. A row is one message, and stays for as long as that message may need an edit. */
  posts: {
    id: string;
    conversation: string;
    kind: PostKind;
    /** The ID of what it shows; on a group, the name of the rule that opened it; on a reply, its parent post. */
    ref: string;
    payload: Json | null;
    /** Lower goes first. */
    priority: number;
    message_id: string | null;
    /** Counts changes, so that one made during a send is not marked as sent. */
    revision: number;
    due_at: number | null;
    attempts: number;
    problem: string | null;
    created_at: number;
    touched_at: number;
  };
  alert_posts: { alert_id: string; conversation: string; post_id: string };
  jobs: {
    id: string;
    device_id: string;
    goal: Json;
    state: JobState;
    origin: 'person' | 'bulk' | 'enforcement' | 'rotation' | 'recovery';
    requested_by: string;
    created_at: number;
    expires_at: number;
    finished_at: number | null;
    step: Json | null;
    attempts: Json;
    /** What it waits for, or why it ended. */
    note: string | null;
  };
  approvals: {
    id: string;
    request: Json;
    /** Identifies the one thing that it allows. */
    target: string;
    requester_id: string;
    requester: Json;
    approver: Json | null;
    state: 'pending' | 'approved' | 'denied' | 'used' | 'expired';
    created_at: number;
    expires_at: number;
  };
  /** The rows of `recovery_keys` that someone asked to have rotated in bulk. `due_at` is null once nothing more is tried. */
  bulk_rotations: { id: string; asked_at: number; asked_by: string; due_at: number | null; tries: number };
  /** The outbox of the webhooks. The events of one stream are sent in the order of their positions. */
  webhook_events: {
    id: string;
    webhook: string;
    stream: string;
    position: number;
    event: Json;
    created_at: number;
    due_at: number;
    attempts: number;
    problem: string | null;
  };
  /** What each webhook was last told of an alert. */
  webhook_alerts: { alert_id: string; webhook: string; told: Json };
  digests: { conversation: string; at: number; counts: Json };
  /** Which device each of Intune's stands for. `devices.entra_id` on an agent's device is only what it claims. */
  intune_links: {
    /** The Entra device ID; Intune's own for a device that has none. */
    id: string;
    device_id: string;
    /** Intune can hold several records of one device. This one was the newest. */
    record_id: string;
    /** The Microsoft tenant that lists it. Null is the bot's own. */
    tenant: string | null;
    synced_at: number | null;
    encrypted: Flag | null;
    listed: Flag;
  };
  hardware_hashes: {
    /** The serial number, in lower case. */
    id: string;
    serial: string;
    product_key: string | null;
    hash: string;
    group_tag: string | null;
    assigned_user: string | null;
    /** `sending` is the batch under way. `registered` was in this tenant already. */
    state: 'waiting' | 'sending' | 'imported' | 'registered' | 'failed';
    added_at: number;
    /** The import that sent it or, once it has an outcome, that saw the outcome. */
    run_id: string | null;
    sent_at: number | null;
    /** Its entry in Autopilot's staging area, until that is cleaned up. */
    staged_id: string | null;
    error_code: number | null;
    error_name: string | null;
  };
}

export type Db = Kysely<Tables>;
export type Row<Table extends keyof Tables> = Selectable<Tables[Table]>;
