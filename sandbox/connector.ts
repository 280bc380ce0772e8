// The door to the Bot Connector: authentication, the faults that a test asks for, and the log of calls.
import type { IncomingMessage } from 'node:http';
import type { Clock } from '../services/model/time.js';
import type { FindOperation, Operation } from './conversations.js';
import { parseJson, Refusal, type Reply, readBody } from './http.js';
import type { Issuer } from './issuer.js';

const LOG_LENGTH = 10_000;

const ERROR_CODES: Record<number, string> = {
  400: 'BadArgument',
  401: 'BotNotRegistered',
  403: 'BotNotInConversationRoster',
  404: 'ActivityNotFoundInConversation',
  412: 'PreconditionFailed',
  413: 'MessageSizeTooBig',
  429: 'Throttled',
};

/** Hits the next `times` writes, or with `reads` the next member look-ups. A stalled call is never carried out. */
export type Fault = { times: number; reads?: boolean } & (
  | { status: number; retryAfter?: number; code?: string }
  | { stall: true }
);

export interface ConnectorCall {
  time: number;
  method: string;
  conversation: string | undefined;
  /** 0 for a stalled call. */
  status: number;
}

export interface Connector {
  /** `path` is what follows /v3/conversations. Gives nothing for a call that is to stall. */
  handle(request: IncomingMessage, path: string[]): Promise<Reply | undefined>;
  fail(fault: Fault): void;
  outage(on: boolean): void;
  /** Ends the outage, and drops the faults that are left. */
  recover(): void;
  requests(): ConnectorCall[];
}

export function createConnector(findOperation: FindOperation, issuer: Issuer, clock: Clock): Connector {
  const faults: Fault[] = [];
  const calls: ConnectorCall[] = [];
  let down = false;

  function attempt(operation: Operation, authorization: string | undefined): Reply | undefined {
    if (down) throw new Refusal(503, 'ServiceUnavailable', 'The service is unavailable.');
    if (!issuer.accepts(authorization)) {
      return { status: 401, body: { message: 'Authorization has been denied for this request.' } };
    }
    const fault = faults.find(({ times, reads = false }) => times > 0 && reads === (operation.kind === 'read'));
    if (!fault) return operation.run();
    fault.times--;
    if ('stall' in fault) return undefined;
    const code = fault.code ?? ERROR_CODES[fault.status] ?? 'ServiceError';
    throw new Refusal(fault.status, code, 'The sandbox was told to fail this call.', fault.retryAfter);
  }

  async function handle(request: IncomingMessage, path: string[]): Promise<Reply | undefined> {
    const method = request.method ?? '';
    let operation: Operation | undefined;
    let reply: Reply | undefined;
    try {
      const text = await readBody(request);
      operation = findOperation(method, path, text ? parseJson(text) : undefined);
      reply = attempt(operation, request.headers.authorization);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      reply = error.reply;
    }
    calls.push({ time: clock(), method, conversation: operation?.place.conversation, status: reply?.status ?? 0 });
    if (calls.length > LOG_LENGTH) calls.shift();
    return reply;
  }

  return {
    handle,
    fail: (fault) => void faults.push({ ...fault }),
    outage(on) {
      down = on;
    },
    recover() {
      down = false;
      faults.length = 0;
    },
    requests: () => [...calls],
  };
}
