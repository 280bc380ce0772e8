// The door that Teams comes in by. Nothing reaches a turn without passing every check here.
import { type Activity, CloudAdapter, type InvokeResponse, type TurnContext } from 'botbuilder';
import type { AuthenticateRequestResult } from 'botframework-connector';
import { z } from 'zod';
import { Failure, messageOf } from '../../services/model/errors.js';
import { parseBody } from '../../services/model/parse-report.js';
import { cleanText } from '../../services/model/text.js';
import type { Context } from '../../services/store/context.js';
import type { Courier } from '../delivery/courier.js';
import { createAuthentication } from './authentication.js';
import { createCourier } from './courier.js';
import { handleTurn } from './handle-turn.js';
import { BOT_FRAMEWORK, isTrustedServiceUrl, type TeamsSettings } from './settings.js';

export interface TeamsEdge {
  receive(authorization: string, body: unknown): Promise<InvokeResponse>;
  courier: Courier;
}

const identifier = z
  .string()
  .min(1)
  .max(500)
  .regex(/^\P{Cc}*$/u);
const account = z.looseObject({ id: identifier, name: z.string().optional(), aadObjectId: identifier.optional() });
const activitySchema = z.looseObject({
  type: z.string().min(1),
  channelId: z.string(),
  serviceUrl: z.string(),
  from: account,
  recipient: account,
  conversation: z.looseObject({ id: identifier, tenantId: z.string().optional() }),
  channelData: z.looseObject({ tenant: z.looseObject({ id: z.string() }).optional() }).optional(),
  text: z.string().nullish(),
  entities: z.array(z.looseObject({ type: z.string() })).optional(),
});

/** `process` answers a bad signature with 500 and sends error text to the caller, so the turn is run directly. */
class Adapter extends CloudAdapter {
  run(
    authenticated: AuthenticateRequestResult,
    activity: Activity,
    logic: (turn: TurnContext) => Promise<void>,
  ): Promise<InvokeResponse | undefined> {
    return this.processActivity(authenticated, activity, logic);
  }
}

/** Unverified, and used only to refuse: another issuer's token would send the SDK down its emulator or skill path. */
function claimedIssuer(authorization: string): unknown {
  try {
    return JSON.parse(Buffer.from(authorization.split('.')[1] ?? '', 'base64url').toString()).iss;
  } catch {
    return undefined;
  }
}

/** For the log, which must show a host that Microsoft has begun to use. The rest of the address is the caller's text. */
const hostOf = (url: string): string => (URL.canParse(url) ? cleanText(new URL(url).origin, 200) : 'not an address');

export function createTeamsEdge(context: Context, settings: TeamsSettings, sendTimeout?: number): TeamsEdge {
  const authentication = createAuthentication(settings);
  const adapter = new Adapter(authentication.framework);
  const { tenantId } = settings.app;
  const courier = createCourier(context, settings, authentication, sendTimeout);

  function unauthenticated(cause: string): Failure {
    context.log.warn(`An activity was refused: ${cause}`);
    return new Failure('unauthenticated', 'This request did not come from Teams.');
  }

  async function receive(authorization: string, body: unknown): Promise<InvokeResponse> {
    if (claimedIssuer(authorization) !== BOT_FRAMEWORK) throw unauthenticated('it has no Bot Framework token.');
    const parsed = parseBody(activitySchema, body);
    // Before the SDK sees it: one other channel ID makes the SDK fetch keys from elsewhere.
    if (parsed.channelId !== 'msteams') throw unauthenticated('its channel is not Teams.');
    if (!isTrustedServiceUrl(settings, parsed.serviceUrl))
      throw unauthenticated(`its serviceUrl is not a Teams host (${hostOf(parsed.serviceUrl)}).`);
    const activity = parsed as unknown as Activity;
    const authenticated = await authentication.framework.authenticateRequest(activity, authorization).catch((error) => {
      throw unauthenticated(messageOf(error));
    });
    const tenants = [parsed.channelData?.tenant?.id, parsed.conversation.tenantId].filter((id) => id !== undefined);
    if (tenants.length === 0 || tenants.some((id) => id.toLowerCase() !== tenantId))
      throw new Failure('denied', 'This bot serves another tenant.');
    const response = await adapter.run(authenticated, activity, (turn) =>
      // The turn's effects have committed; a failure status now would make Teams send the activity again.
      handleTurn({ context, settings, courier, tenantId, authentication }, turn).catch((error) =>
        context.log.warn(`A reply was not delivered: ${messageOf(error)}`),
      ),
    );
    return response ?? { status: 200 };
  }

  return { receive, courier };
}
