// What the agent's suites share: one PowerShell, an installed agent, and a server that says what a test tells it to.
import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { afterAll, expect, onTestFinished } from 'vitest';
import { packageRoot } from '../../services/model/package-root.js';
import { parseBody, parseReport } from '../../services/model/parse-report.js';
import { checkInSchema } from '../../services/model/protocol.js';
import { identitySchema } from '../../services/model/report.js';
import { powerShell } from '../support/tools.js';
import { type Machine, newMachine, writeFile } from './windows/machine.js';
import { type Shell, startShell } from './windows/shell.js';

export const agentFolder = join(packageRoot, 'agent');
export const noPowerShell = !powerShell();
export const ENROLLMENT_TOKEN = 'enrollment-token-for-tests';

let shell: Shell | undefined;
afterAll(() => shell?.kill());

export function run(machine: Machine, script: string) {
  shell ??= startShell();
  return shell.run(machine, script);
}

export const agentScript = (name: string, flags = '') => `& '${join(agentFolder, name)}' ${flags}`;

/** One run of the scheduled task. It starts the checkout's copy, which PowerShell then has to compile only once. */
export const runAgent = (machine: Machine, flags = '') => run(machine, agentScript('Drivewarden.ps1', flags));

export async function install(machine: Machine, url: string, token = ENROLLMENT_TOKEN) {
  const { code, output } = await run(machine, agentScript('Install.ps1', `-Url ${url} -EnrollmentToken '${token}'`));
  expect(code, output).toBe(0);
  machine.changes.length = 0;
}

/** The same with empty files for code, which is all that `runAgent` needs, and saves copying the module for each job. */
export async function installWithoutCode(machine: Machine, url: string, token: string) {
  const folder = join(machine.folder, 'package');
  for (const name of ['Drivewarden/empty', 'Drivewarden.ps1', 'Install.ps1', 'Uninstall.ps1'])
    writeFile(join(folder, name));
  const { code, output } = await run(
    machine,
    `Import-Module '${join(agentFolder, 'Drivewarden', 'Drivewarden.psd1')}'
    Install-DrivewardenAgent '${folder}' @{ Url = '${url}'; EnrollmentToken = '${token}' }`,
  );
  expect(code, output).toBe(0);
  machine.changes.length = 0;
}

export const dataFile = ({ paths }: Machine, name: string) =>
  existsSync(join(paths.data, name)) ? readFileSync(join(paths.data, name), 'utf8') : '';

/** All that the agent left where someone could read it: files, streams and command lines. */
export const traces = (machine: Machine) =>
  [
    ...readdirSync(machine.paths.data, { withFileTypes: true }).map(
      (one) => one.isFile() && dataFile(machine, one.name),
    ),
    machine.output,
    ...machine.commandLines,
  ].join();

export async function listen(listener: RequestListener) {
  const server = createServer(listener);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

type Route = 'enroll' | 'check-in' | 'reports';
/** Fields to lay over the usual reply, or a refusal, or a connection that breaks. */
type Answer = Record<string, any> | 'drop' | undefined;

export const refusal = (status: number, headers = {}) => ({
  status,
  headers,
  body: { error: { code: 'refused', message: 'Not now.' } },
});

/** Checks every request against the real schemas, and escrows the passwords that it is sent. */
export async function scriptedServer() {
  const requests: { route: Route; url: string; token?: string; body: any }[] = [];
  const escrowed = new Set<string>();
  const queued: Record<Route, Answer[]> = { enroll: [], 'check-in': [], reports: [] };
  const always: Partial<Record<Route, (body: any) => Answer | Promise<Answer>>> = {};
  const bodies = (wanted: Route) => requests.filter(({ route }) => route === wanted).map(({ body }) => body);
  const url = await listen(async (request, response) => {
    const route = request.url!.split('/api/v1/agent/')[1] as Route;
    const body = await json(request);
    requests.push({ route, url: request.url!, token: request.headers.authorization?.replace('Bearer ', ''), body });
    const answer = queued[route].shift() ?? (await always[route]?.(body)) ?? {};
    if (answer === 'drop') return void request.socket.destroy();
    if (answer.status) return void response.writeHead(answer.status, answer.headers).end(JSON.stringify(answer.body));
    if (route === 'reports') for (const { keyId } of parseReport(body).keys) escrowed.add(keyId);
    const usual = {
      enroll: { deviceId: randomUUID(), token: `device-token-${bodies('enroll').length}` },
      'check-in': { reportNow: false, hold: false },
      reports: {
        escrowed: [...escrowed],
        rejected: [],
        verdict: 'compliant',
        findings: [],
        step: null,
        hold: false,
        wants: {},
      },
    };
    response.end(JSON.stringify({ ...usual[route], ...answer }));
  });
  onTestFinished(() => {
    for (const body of bodies('enroll')) parseBody(identitySchema, body);
    for (const body of bodies('check-in')) parseBody(checkInSchema, body);
    for (const body of bodies('reports')) expect(parseReport(body).rejected).toEqual([]);
  });
  return { url, requests, escrowed, queued, always, bodies };
}

/** A machine with the agent installed, not yet run. */
export async function installedDevice() {
  const machine = newMachine();
  const server = await scriptedServer();
  await install(machine, server.url);

  /** Has the agent report now, answers with `replies` in turn, and returns its last report. */
  async function report(...replies: Answer[]) {
    server.queued.reports.push(...replies);
    server.queued['check-in'] = [{ reportNow: true }];
    const { code, output } = await runAgent(machine);
    server.queued['check-in'] = [];
    expect(code, output).toBe(0);
    return server.bodies('reports').at(-1);
  }
  /** Hands out a step, on C: unless it says otherwise, and returns its result. */
  async function step(name: string, fields: Record<string, unknown> = {}) {
    const issued = { id: randomUUID(), step: name, volumeId: machine.c.id, mountPoint: 'C:', ...fields };
    const { stepResult } = await report({ step: issued });
    expect(stepResult.id).toBe(issued.id);
    return stepResult;
  }
  return { machine, server, report, step };
}
