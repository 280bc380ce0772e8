// Answers that both chat and buttons give.
import { auditCard } from '../cards/audit.js';
import { deviceCard } from '../cards/device.js';
import type { Card } from '../cards/elements.js';
import { keysCard } from '../cards/keys.js';
import { alertListCard, deviceListCard, fillingListCard } from '../cards/lists.js';
import type { AuditFilter } from '../services/audit/types.js';
import { listAlerts } from '../services/queries/alerts.js';
import { searchAudit } from '../services/queries/audit.js';
import { deviceDetail } from '../services/queries/device.js';
import { listDevices, listFilling } from '../services/queries/fleet.js';
import type { AlertFilter, DeviceFilter } from '../services/queries/types.js';
import { findKeys } from '../services/vault/find.js';
import type { Turn } from './turn.js';

const ROWS = 10;
const KEYS = 5;

export const showDevice = async ({ context, actor, moment }: Turn, id: string): Promise<Card> =>
  deviceCard(await deviceDetail(context, actor, id), moment);

export const showDevices = async ({ context, actor }: Turn, filter: DeviceFilter, page = 0): Promise<Card> =>
  deviceListCard(await listDevices(context, actor, filter, { page, size: ROWS }), filter);

export const showFilling = async (
  { context, actor, moment }: Turn,
  filter: DeviceFilter & { days: number },
  page = 0,
): Promise<Card> => fillingListCard(await listFilling(context, actor, filter, { page, size: ROWS }), filter, moment);

export const showAlerts = async ({ context, actor }: Turn, filter: AlertFilter, page = 0): Promise<Card> =>
  alertListCard(await listAlerts(context, actor, filter, { page, size: ROWS }), filter);

export const showAudit = async ({ context, actor, moment }: Turn, filter: AuditFilter, page = 0): Promise<Card> =>
  auditCard(await searchAudit(context, actor, filter, { page, size: ROWS }), filter, moment);

/** Undefined when no key matches. */
export async function showKeys({ context, actor, moment }: Turn, terms: string[], page = 0): Promise<Card | undefined> {
  const keys = await findKeys(context, actor, terms, { page, size: KEYS });
  return keys.total > 0 ? keysCard(keys, terms, moment) : undefined;
}
