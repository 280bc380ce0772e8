import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { createAdmission } from '../../bot/http/admission.js';
import { agentRoutes } from '../../bot/http/agent-routes.js';
import { restRoutes } from '../../bot/http/rest-routes.js';
import { GB } from '../../services/model/bytes.js';
import { falling, reportOf, SUSPENDED, UNENCRYPTED } from '../support/reports.js';
import { createWorld } from '../support/world.js';
import { restClient } from './rest-client.js';

/** The document leaves objects open for later releases. Closed, they also show a field that it fails to describe. */
const closed = (_key, node) =>
  node?.type === 'object' && node.properties ? { ...node, additionalProperties: false } : node;

async function documented() {
  const world = await createWorld();
  const document = JSON.parse(await (await fetch(`${world.url}/api/v1/openapi.json`)).text(), closed);
  const ajv = new Ajv2020({ validateFormats: false, allowUnionTypes: true, keywords: ['components'] });
  function faults({ content }, value) {
    const validate = ajv.compile({ ...content['application/json'].schema, components: document.components });
    validate(value);
    return validate.errors;
  }
  const expectReply = (path: string, { status, body }, expected = 200) => {
    const [operation] = Object.values<any>(document.paths[`/api/v1/${path}`]);
    expect([status, faults(operation.responses[status], body)], path).toEqual([expected, null]);
  };
  return { world, document, faults, expectReply };
}

test('the document has every route, and no other', async () => {
  const { world, document } = await documented();
  const routes = [...restRoutes(world.context), ...agentRoutes(world.context, undefined as never, createAdmission())];
  const listed = Object.entries<object>(document.paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => `${method} ${path}`),
  );
  expect(listed.sort()).toEqual(routes.map(({ method, path }) => `${method} ${path.replace(':id', '{id}')}`).sort());
  expect(document.paths['/api/v1/alerts'].get.parameters).toContainEqual(
    expect.objectContaining({ name: 'kind', description: 'space, bitlocker, silent, check' }),
  );
});

test('real answers of the REST API fit the document', async () => {
  const { world, expectReply } = await documented();
  const volume = { free: 80 * GB, samples: falling(world.clock(), 80 * GB, 20 * GB) };
  const devices = [
    await world.device('A', { bitLocker: SUSPENDED, volume }),
    await world.device('B'),
    await world.enroll('C'),
  ];
  const { get } = await restClient(world);
  for (const path of ['devices', 'volumes', 'compliance', 'compliance/summary', 'alerts'])
    expectReply(path, await get(path));
  for (const { id } of devices) expectReply('devices/{id}', await get(`devices/${id}`));
  expectReply('devices/{id}', await get('devices/none'), 404);
  expectReply('devices', await get('devices?limit=x'), 400);
  expectReply('devices', await get('devices', 'wrong'), 401);
});

test("real requests and answers of the agents' API fit the document", async () => {
  const { world, document, faults, expectReply } = await documented();
  const requestFaults = (route: string, body) =>
    faults(document.paths[`/api/v1/agent/${route}`].post.requestBody, body);
  async function post(route: string, token: string, body) {
    expect(requestFaults(route, body)).toBeNull();
    const reply = await world.post(route, token, body);
    expectReply(`agent/${route}`, reply);
    return reply.body;
  }
  const jobs = [
    ['resume-protection', { kind: 'comply' }, { bitLocker: SUSPENDED }],
    ['add-recovery-password', { kind: 'comply' }, { bitLocker: UNENCRYPTED }],
    ['suspend-protection', { kind: 'suspend' }, {}],
    ['clean-up', { kind: 'clean-up', volumeId: 'system', targets: ['temp-files'] }, { volume: { free: GB } }],
  ] as const;
  for (const [step, goal, changes] of jobs) {
    const { deviceId, token } = await post('enroll', await world.enrollmentToken(), { hostname: step });
    await post('reports', token, reportOf(step, world.clock(), changes));
    await world.startJob(deviceId, goal);
    await post('check-in', token, { waitSeconds: 0 });
    expect((await post('reports', token, reportOf(step, world.clock(), changes))).step).toMatchObject({ step });
  }
  expect(requestFaults('reports', reportOf('PC', 0, { volume: { free: 'much' } }))).not.toBeNull();
});
