import { z } from 'zod';
import { version } from '../../services/model/package-root.js';
import { checkInSchema } from '../../services/model/protocol.js';
import { identitySchema } from '../../services/model/report.js';
import { webhookEventSchemas } from '../../services/model/webhook-event.js';
import { checkInReplySchema, enrollmentSchema, reportReplySchema, reportSchema } from './agent-schemas.js';
import { type Endpoint, endpoints } from './rest-endpoints.js';

export const OPENAPI_PATH = '/api/v1/openapi.json';

type Json = Record<string, unknown>;

const TOKENS = {
  apiToken: 'From "drivewarden tokens create --kind api". It reads its own organization and location.',
  enrollmentToken: 'From "drivewarden tokens create".',
  deviceToken: 'From enrollment.',
};

const ERRORS = {
  400: 'The request is not valid. The message names the field.',
  401: 'The token is missing, unknown, expired or revoked.',
  404: "There is no such device within the token's scope.",
  409: 'Too many machines share this device token.',
  413: 'The body is too large.',
  429: 'Too many requests. Wait for as long as Retry-After says.',
  503: 'The database is away. Nothing was stored.',
};

const agentOperations = [
  {
    id: 'enroll',
    path: '/api/v1/agent/enroll',
    summary: 'Make a new device, and get its token',
    token: 'enrollmentToken',
    body: identitySchema,
    reply: enrollmentSchema,
  },
  {
    id: 'report',
    path: '/api/v1/agent/reports',
    summary: "Send the device's state, and get the next step; idempotent on reportId",
    token: 'deviceToken',
    body: reportSchema,
    reply: reportReplySchema,
  },
  {
    id: 'checkIn',
    path: '/api/v1/agent/check-in',
    summary: 'Ask whether a report is due, at once or as a long poll',
    token: 'deviceToken',
    body: checkInSchema,
    reply: checkInReplySchema,
  },
] as const;

const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) });

/** As input, so that objects stay open: later releases add fields. */
function schemaOf(schema: z.ZodType): Json {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input' });
  return rest;
}

const asJson = (schema: Json): Json => ({ content: { 'application/json': { schema } } });

const responsesOf = (reply: z.ZodType, ...errors: (keyof typeof ERRORS)[]): Json => ({
  200: { description: 'Done.', ...asJson(schemaOf(reply)) },
  ...Object.fromEntries(
    [...errors, ...([400, 401, 429, 503] as const)].map((status) => [
      status,
      { description: ERRORS[status], ...asJson({ $ref: '#/components/schemas/Error' }) },
    ]),
  ),
});

function restPath({ id, path, summary, query, reply }: Endpoint): [string, Json] {
  const inPath = [...path.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const inQuery = Object.entries(query.shape).map(([name, field]) => {
    const { description, ...schema } = schemaOf(field);
    return { name, in: 'query', description, schema };
  });
  const get = {
    operationId: id,
    tags: ['Read'],
    summary,
    security: [{ apiToken: [] }],
    parameters: [...inPath, ...inQuery],
    responses: inPath.length > 0 ? responsesOf(reply, 404) : responsesOf(reply),
  };
  return [path.replace(/:(\w+)/g, '{$1}'), { get }];
}

function agentPath({ id, path, summary, token, body, reply }: (typeof agentOperations)[number]): [string, Json] {
  const post = {
    operationId: id,
    tags: ['Agent'],
    summary,
    security: [{ [token]: [] }],
    requestBody: { required: true, ...asJson(schemaOf(body)) },
    responses: id === 'report' ? responsesOf(reply, 409, 413) : responsesOf(reply, 413),
  };
  return [path, { post }];
}

const SIGNATURE_HEADERS = {
  'webhook-id': 'The same in every try of one event.',
  'webhook-timestamp': 'When this try was sent, in seconds since 1970.',
  'webhook-signature': 'As the Standard Webhooks specification says.',
};

function webhookPath(schema: (typeof webhookEventSchemas)[number]): [string, Json] {
  const type = schema.shape.type.value;
  const post = {
    operationId: type,
    tags: ['Webhooks'],
    summary: schema.description,
    security: [],
    parameters: Object.entries(SIGNATURE_HEADERS).map(([name, description]) => ({
      name,
      in: 'header',
      required: true,
      description,
      schema: { type: 'string' },
    })),
    requestBody: { required: true, ...asJson(schemaOf(schema)) },
    responses: { '2XX': { description: 'The event was taken. After any other answer it is sent again.' } },
  };
  return [type, { post }];
}

export function openApiDocument(publicUrl: string | undefined): Json {
  const responses = { 200: { description: 'Done.', ...asJson({ type: 'object' }) } };
  const itself = {
    get: { operationId: 'getOpenApi', tags: ['Read'], summary: 'This document', security: [], responses },
  };
  const schemes = Object.entries(TOKENS).map(([name, description]) => [
    name,
    { type: 'http', scheme: 'bearer', description },
  ]);
  return {
    openapi: '3.1.0',
    info: { title: 'Drivewarden', version, description: 'The read-only REST API, and the API that agents report to.' },
    servers: [{ url: publicUrl?.replace(/\/$/, '') ?? '/' }],
    paths: Object.fromEntries([...endpoints.map(restPath), ...agentOperations.map(agentPath), [OPENAPI_PATH, itself]]),
    webhooks: Object.fromEntries(webhookEventSchemas.map(webhookPath)),
    components: { schemas: { Error: schemaOf(errorSchema) }, securitySchemes: Object.fromEntries(schemes) },
  };
}
