import { activeToken, hashToken } from '../../services/access/tokens.js';
import { requireDeviceToken } from '../../services/identity/by-token.js';
import { checkIn, requireHolders } from '../../services/intake/check-in.js';
import { enroll } from '../../services/intake/enroll.js';
import { receiveReport } from '../../services/intake/receive-report.js';
import { parseBody, parseReport } from '../../services/model/parse-report.js';
import { checkInSchema } from '../../services/model/protocol.js';
import { identitySchema } from '../../services/model/report.js';
import { SECOND } from '../../services/model/time.js';
import type { Context } from '../../services/store/context.js';
import { rateLimit } from '../../services/store/rate-limit.js';
import type { Admission } from './admission.js';
import { parseJson, readBody, readJson } from './body.js';
import { bearerToken, type Call, type Reply, type Route, within } from './route.js';
import type { WaitingRoom } from './waiting-room.js';

const DEVICE_REQUESTS_A_MINUTE = 600;
const ENROLLMENTS_A_MINUTE = 12_000;

export function agentRoutes(context: Context, room: WaitingRoom, admission: Admission): Route[] {
  const perDevice = rateLimit(context, 'device', DEVICE_REQUESTS_A_MINUTE);
  const perEnrollmentToken = rateLimit(context, 'enroll', ENROLLMENTS_A_MINUTE);

  /** Before the body is read, so that a stranger cannot make the server parse anything. */
  async function authenticate<Found>(
    { request }: Call,
    find: (context: Context, tokenHash: string) => Promise<Found>,
  ): Promise<{ hash: string; found: Found }> {
    const hash = hashToken(bearerToken(request));
    const found = await find(context, hash);
    await within(perDevice, hash);
    return { hash, found };
  }

  async function onEnroll({ request, address }: Call): Promise<Reply> {
    const token = bearerToken(request);
    await within(perEnrollmentToken, (await activeToken(context, 'enrollment', token)).id);
    return {
      body: await enroll(context, token, parseBody(identitySchema, await readJson(request)), `agent at ${address}`),
    };
  }

  async function onReport(call: Call): Promise<Reply> {
    const { hash, found: holder } = await authenticate(call, requireDeviceToken);
    const bytes = await readBody(call.request);
    const receive = async (): Promise<unknown> =>
      receiveReport(context, hash, parseReport(parseJson(bytes)), `agent at ${call.address}`, holder);
    return { body: await admission.report(bytes.length, receive) };
  }

  async function onCheckIn(call: Call): Promise<Reply> {
    const { found: holders } = await authenticate(call, requireHolders);
    const { waitSeconds, ...identity } = parseBody(checkInSchema, await readJson(call.request));
    const { deviceId, reportNow, hold } = checkIn(context, holders, identity);
    if (reportNow || !deviceId || waitSeconds === 0) return { body: { reportNow, hold } };
    return { body: { reportNow: await room.wait(deviceId, waitSeconds * SECOND, call.request.socket), hold } };
  }

  return [
    { method: 'post', path: '/api/v1/agent/enroll', handle: onEnroll },
    { method: 'post', path: '/api/v1/agent/reports', handle: onReport, isBusy: true, shed: admission.refusal },
    { method: 'post', path: '/api/v1/agent/check-in', handle: onCheckIn, isBusy: true },
  ];
}
