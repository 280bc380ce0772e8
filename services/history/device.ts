// One device's history, with that of the devices which were merged into it.
import { authorize } from '../access/authorize.js';
import { inScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { GAP, gapsOf, SILENT, silenceLimit, UNHEARD } from '../fleet/changes.js';
import { deviceById, deviceViewOf } from '../fleet/devices.js';
import { readState } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import type { Context, Reader } from '../store/context.js';
import { pastStateOf } from './fleet.js';
import type { LastReport, Span, Timeline } from './types.js';
import { historyStart, sealHistory } from './upkeep.js';

/** A merged device speaks for the machine until the one that remains has reported. */
async function statesOf(context: Reader, id: string): Promise<Span[]> {
  const rows = context.db.selectFrom('device_history');
  const own = await rows.selectAll().where('device_id', '=', id).orderBy('seq').execute();
  let states = own
    .filter(({ merged_into }) => merged_into === null)
    .map((row): Span => ({ ...pastStateOf(row), until: null }));
  const merged = rows.select('device_id').where('merged_into', '=', id).where('device_id', '!=', id);
  for (const { device_id } of await merged
    .groupBy('device_id')
    .orderBy((eb) => eb.fn.max('reported_at'), 'desc')
    .execute()) {
    const takeover = states.find(({ reportedAt }) => reportedAt !== null)?.at ?? Infinity;
    const earlier = (await statesOf(context, device_id)).filter(({ at }) => at < takeover);
    if (earlier.length > 0) states = [...earlier, ...states.filter(({ at }) => at >= takeover)];
  }
  return states;
}

export async function timelineOf(context: Context, scope: Scope, device: Device): Promise<Timeline> {
  if (device.history_seq === null) await sealHistory(context);
  const spans: Span[] = [];
  let until: number | null = null;
  const states = await statesOf(context, device.id);
  const [last, staleAt] = [states.at(-1), (device.reported_at ?? Infinity) + silenceLimit(context.config, device)];
  // The server notes a silence within a minute, unless it is not running.
  if (last && last.cause !== SILENT && !last.retired && staleAt < context.clock())
    states.push({ ...last, ...UNHEARD, at: Math.max(staleAt, last.at), reportedAt: device.reported_at });
  for (const state of states.reverse()) {
    // After the server's clock was set back, the later change holds.
    if (until === null || state.at <= until) spans.push({ ...state, until });
    until = Math.min(state.at, until ?? Infinity);
  }
  return {
    device: deviceViewOf(device),
    spans: spans.reverse().filter((span) => inScope(scope, span)),
    historyStart: await historyStart(context),
  };
}

export async function readTimeline(context: Context, actor: Actor, deviceId: string): Promise<Timeline> {
  const device = await deviceById(context, deviceId);
  return timelineOf(context, await authorize(context, actor, 'view', { action: 'history.read', device }), device);
}

export const spanAt = ({ spans }: Timeline, time: number): Span | undefined =>
  spans.findLast(({ at, until }) => at <= time && time < (until ?? Infinity));

/** When the device last reported at or before `time`, which lies in `span`. */
export async function lastReportBefore(context: Reader, span: Span, time: number): Promise<LastReport | null> {
  if (span.reportedAt === null) return null;
  const device = await context.db.selectFrom('devices').selectAll().where('id', '=', span.deviceId).executeTakeFirst();
  if (span.cause === SILENT || !device?.reported_at) return { at: span.reportedAt, exact: span.cause === SILENT };
  if (device.reported_at <= time)
    return { at: (await readState(context, device.id))?.collectedAt ?? device.reported_at, exact: true };
  const silences = context.db
    .selectFrom('device_history')
    .where('device_id', '=', device.id)
    .where('cause', '=', SILENT);
  const silence = await silences
    .select('reported_at')
    .where('reported_at', '<=', time)
    .where('at', '>', time)
    .executeTakeFirst();
  if (silence?.reported_at) return { at: silence.reported_at, exact: true };
  const { gaps, full } = gapsOf(device);
  const [pausedAt] = gaps.find(([from = 0, to = 0]) => from <= time && time < to) ?? [];
  if (pausedAt !== undefined) return { at: pausedAt, exact: true };
  const isRemembered = !full || time >= (gaps[0]?.[0] ?? 0);
  return { at: Math.max(span.reportedAt, isRemembered ? time - GAP : 0), exact: false };
}
