// Microsoft Graph for one tenant, on loopback, as its documentation describes it. A request that breaks the documented shapes or
// headers is refused, and fails the test that made it.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { z } from 'zod';
import { createGraph } from '../../services/graph/client.js';

const DEVICES = '/v1.0/deviceManagement/managedDevices';
const KEYS = '/v1.0/informationProtection/bitlocker/recoveryKeys';
const STAGING = '/v1.0/deviceManagement/importedWindowsAutopilotDeviceIdentities';

const DEVICE_DEFAULTS = {
  id: null,
  deviceName: '',
  azureADDeviceId: '00000000-0000-0000-0000-000000000000',
  operatingSystem: 'Windows',
  serialNumber: '',
  model: '',
  userPrincipalName: '',
  lastSyncDateTime: '0001-01-01T00:00:00Z',
  isEncrypted: false,
  freeStorageSpaceInBytes: 0,
  totalStorageSpaceInBytes: 0,
};

const DIRECTORY_DEFAULTS = {
  deviceId: null,
  displayName: '',
  operatingSystem: 'Windows',
  model: null,
  approximateLastSignInDateTime: null,
};

/** What Entra's token endpoint says, by its AADSTS code. */
const SIGN_IN_ERRORS = {
  700016: 'Application with that identifier was not found in the directory.',
  7000229: 'The client application is missing service principal in the tenant.',
  7000222: 'The provided client secret keys for the app are expired.',
  90002: 'Tenant not found.',
};

const groupsBody = z.strictObject({ groupIds: z.array(z.guid()).min(1).max(20) });
const importBody = z.strictObject({
  importedWindowsAutopilotDeviceIdentities: z
    .array(
      z.strictObject({
        serialNumber: z.string().min(1),
        hardwareIdentifier: z.base64().min(1),
        importId: z.guid(),
        productKey: z.string().optional(),
        groupTag: z.string().optional(),
        assignedUserPrincipalName: z.string().optional(),
      }),
    )
    .min(1)
    .max(175),
});

interface Fault {
  /** Tested against the likes of "GET /v1.0/…?$skiptoken=2". */
  on: RegExp;
  /** 0 cuts the connection; absent, it is never answered. */
  status?: number;
  retryAfter?: string;
  body?: string;
  times?: number;
  /** The request takes effect, and only its reply is lost. */
  afterwards?: boolean;
}

const refusal = (status: number, code: string, message = code) => ({ status, body: { error: { code, message } } });
const ok = (body: unknown) => ({ status: 200, body });
const NOT_FOUND = refusal(404, 'ResourceNotFound');

export async function startGraph() {
  const violations: string[] = [];
  const faults: Fault[] = [];
  /** The permissions that each token was issued with. */
  const tokens = new Map<string, string[]>();
  const cloud = {
    permissions: [
      'DeviceManagementManagedDevices.Read.All',
      'DeviceManagementServiceConfig.ReadWrite.All',
      'BitlockerKey.ReadBasic.All',
      'BitlockerKey.Read.All',
      'User.ReadBasic.All',
      'GroupMember.Read.All',
    ],
    /** Without a licence, everything under deviceManagement is refused. */
    hasIntune: true,
    /** Entra refuses a token with this code. */
    signInError: null as keyof typeof SIGN_IN_ERRORS | null,
    /** The devices of Entra's directory. */
    directory: [] as any[],
    pageSize: 2,
    /** Where links to further pages lead, if not here. */
    linkOrigin: '',
    devices: [] as any[],
    keys: [] as any[],
    /** Answers with a key wrapped in `value`, as some of Microsoft's examples do. */
    wrapsKeys: false,
    /** The groups of each user. */
    members: {} as Record<string, string[]>,
    /** By object ID. */
    users: {} as Record<string, object>,
    /** The records of the devices that were told to rotate their keys. */
    rotations: [] as string[],
    staging: [] as any[],
    /** Serial numbers that make a whole import request invalid. */
    rejectedSerials: [] as string[],
    /** The entries of each import request that was taken. */
    batches: [] as any[][],
    requests: [] as string[],
    /** What the client waited for by itself, in milliseconds. */
    waits: [] as number[],
    fail: (fault: Fault) => void faults.push({ times: Infinity, ...fault }),
    recover: () => void faults.splice(0),
    expireTokens: () => tokens.clear(),
    /** Autopilot ends what is pending. `errors` has a code and name by serial number. */
    finishImports(errors: Record<string, [number, string]> = {}) {
      for (const { state, serialNumber } of cloud.staging) {
        const [deviceErrorCode, deviceErrorName] = errors[serialNumber] ?? [0, 'None'];
        if (state.deviceImportStatus !== 'unknown') continue;
        Object.assign(state, {
          deviceImportStatus: deviceErrorCode ? 'error' : 'complete',
          deviceErrorCode,
          deviceErrorName,
        });
      }
    },
  };

  function violation(problem: string) {
    violations.push(problem);
    return refusal(400, 'BadRequest', problem);
  }

  function page(url: URL, items: any[], shown = (item) => item) {
    const from = Number(url.searchParams.get('$skiptoken'));
    const to = from + cloud.pageSize;
    const next = new URL(url.pathname + url.search, cloud.linkOrigin || url.origin);
    next.searchParams.set('$skiptoken', String(to));
    return ok({ value: items.slice(from, to).map(shown), ...(to < items.length && { '@odata.nextLink': next.href }) });
  }

  function listDevices(url: URL, devices: any[], defaults: object) {
    const fields = url.searchParams.get('$select')?.split(',') ?? Object.keys(defaults);
    if (fields.some((field) => !(field in defaults))) return violation(`No such property among ${fields}`);
    return page(url, devices, (device) =>
      Object.fromEntries(fields.map((field) => [field, field in device ? device[field] : defaults[field]])),
    );
  }

  function readKey({ url, id }) {
    const { key, ...listed } = cloud.keys.find((one) => one.id === id) ?? {};
    const found = url.searchParams.get('$select') === 'key' ? { ...listed, key } : listed;
    return key === undefined ? NOT_FOUND : ok(cloud.wrapsKeys ? { value: found } : found);
  }

  function checkGroups({ id, body }) {
    const { data, error } = groupsBody.safeParse(body);
    if (!data) return violation(error.message);
    return ok({ value: data.groupIds.filter((group) => cloud.members[id]?.includes(group)) });
  }

  function importDevices({ body }) {
    const { data, error } = importBody.safeParse(body);
    if (!data) return violation(error.message);
    const entries = data.importedWindowsAutopilotDeviceIdentities;
    if (entries.some(({ serialNumber }) => cloud.rejectedSerials.includes(serialNumber)))
      return refusal(400, 'BadRequest', 'The assigned user is not valid');
    const state = { deviceImportStatus: 'unknown', deviceErrorCode: 0, deviceErrorName: null };
    const staged = entries.map((entry) => ({ ...entry, id: randomUUID(), state: { ...state } }));
    cloud.batches.push(entries);
    cloud.staging.push(...staged);
    return ok({ value: staged.toReversed() });
  }

  function stagedEntry({ id, method }) {
    const at = cloud.staging.findIndex((entry) => entry.id === id);
    if (at < 0) return NOT_FOUND;
    if (method === 'GET') return ok(cloud.staging[at]);
    if (cloud.staging[at].state.deviceImportStatus === 'unknown')
      return refusal(400, 'BadRequest', 'Still in progress');
    cloud.staging.splice(at, 1);
    return { status: 204, body: undefined };
  }

  function ofDevice(handle: (device) => unknown) {
    return ({ id }) => {
      const device = cloud.devices.find((one) => one.id === id);
      return device ? handle(device) : NOT_FOUND;
    };
  }
  const primaryUsers = ofDevice(({ primaryUsers: ids = [] }) => ok({ value: ids.map((id) => ({ id })) }));
  const rotate = ofDevice(({ id }) => cloud.rotations.push(id) && { status: 204, body: undefined });

  const autopilot = ['DeviceManagementServiceConfig.ReadWrite.All'];
  const routes: [route: string, permissions: string[], query: string[], handle: (request: any) => any][] = [
    [
      `GET ${DEVICES}`,
      ['DeviceManagementManagedDevices.Read.All'],
      ['$select', '$skiptoken', '$top'],
      ({ url }) => listDevices(url, cloud.devices, DEVICE_DEFAULTS),
    ],
    [
      'GET /v1.0/devices',
      ['Device.Read.All'],
      ['$select', '$skiptoken', '$top'],
      ({ url }) => listDevices(url, cloud.directory, DIRECTORY_DEFAULTS),
    ],
    [
      `GET ${KEYS}`,
      ['BitlockerKey.ReadBasic.All'],
      ['$skiptoken'],
      ({ url }) => page(url, cloud.keys, ({ key, ...listed }) => listed),
    ],
    [`GET ${KEYS}/([^/]+)`, ['BitlockerKey.Read.All'], ['$select'], readKey],
    ['POST /v1.0/users/([^/]+)/checkMemberGroups', ['User.ReadBasic.All', 'GroupMember.Read.All'], [], checkGroups],
    [`GET ${DEVICES}/([^/]+)/users`, ['DeviceManagementManagedDevices.Read.All'], [], primaryUsers],
    [
      'POST /beta/deviceManagement/managedDevices/([^/]+)/rotateBitLockerKeys',
      ['DeviceManagementManagedDevices.ReadWrite.All'],
      [],
      rotate,
    ],
    [
      'GET /v1.0/users/([^/]+)',
      ['User.Read.All'],
      ['$select'],
      ({ id }) => (cloud.users[id] ? ok(cloud.users[id]) : NOT_FOUND),
    ],
    [`POST ${STAGING}/import`, autopilot, [], importDevices],
    [`GET ${STAGING}`, autopilot, ['$skiptoken'], ({ url }) => page(url, cloud.staging)],
    [`(?:GET|DELETE) ${STAGING}/([^/]+)`, autopilot, [], stagedEntry],
  ];

  function answer({ method, headers }, url: URL, body: string) {
    const line = `${method} ${url.pathname}`;
    const granted = tokens.get(/^Bearer (.+)$/.exec(headers.authorization)?.[1] ?? '');
    if (!granted) return refusal(401, 'InvalidAuthenticationToken');
    // Node's fetch always sends a User-Agent, so only the product's own shows that it set one.
    if (!/^Drivewarden\/\d/.test(headers['user-agent'])) return violation(`${line} does not name its client`);
    if (body && (method !== 'POST' || headers['content-type'] !== 'application/json'))
      return violation(`${line} has a stray body`);
    for (const [route, permissions, query, handle] of routes) {
      const match = new RegExp(`^${route}$`).exec(line);
      if (!match) continue;
      if ([...url.searchParams.keys()].some((name) => !query.includes(name)))
        return violation(`${line} does not take ${url.search}`);
      if (!cloud.hasIntune && line.includes('/deviceManagement/'))
        return refusal(400, 'BadRequest', 'Request not applicable to target tenant.');
      if (!permissions.every((permission) => granted.includes(permission))) return refusal(403, 'Forbidden');
      return handle({ method, url, id: match[1], body: body && JSON.parse(body) });
    }
    return violation(`${line} is no route`);
  }

  const server = createServer(async (request, response) => {
    const [url, body] = [new URL(request.url!, `http://${request.headers.host}`), await readText(request)];
    const line = `${request.method} ${decodeURIComponent(request.url!)}`;
    cloud.requests.push(line);
    const fault = faults.find(({ on, times }) => times! > 0 && on.test(line));
    const reply = (!fault || fault.afterwards) && answer(request as any, url, body);
    const send = (status: number, headers: object, text?: string) => {
      // Loading restify makes writeHead return nothing.
      response.writeHead(status, { 'content-type': 'application/json', ...headers });
      response.end(text);
    };
    if (!fault) return send(reply.status, {}, JSON.stringify(reply.body));
    fault.times!--;
    if (fault.status === 0) request.socket.destroy();
    if (!fault.status) return;
    const code = fault.status === 429 ? 'TooManyRequests' : 'UnknownError';
    const headers = fault.retryAfter ? { 'retry-after': fault.retryAfter } : {};
    return send(fault.status, headers, fault.body ?? JSON.stringify(refusal(fault.status, code).body));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close().closeAllConnections();
    expect(violations).toEqual([]);
  });

  const url = `http://127.0.0.1:${(server.address() as any).port}`;
  let token = '';
  const graph = createGraph({
    baseUrl: url,
    async token(fresh) {
      const code = cloud.signInError;
      if (code)
        throw new Error(`invalid_client: Error(s): ${code} - Description: AADSTS${code}: ${SIGN_IN_ERRORS[code]}`);
      if (fresh || !token) {
        token = randomUUID();
        tokens.set(token, [...cloud.permissions]);
      }
      return token;
    },
    wait: async (milliseconds) => cloud.waits.push(milliseconds),
  });
  return Object.assign(cloud, { url, graph });
}
