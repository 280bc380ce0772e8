// The shape of drivewarden.yaml.

import { isIP } from 'node:net';
import { validate } from 'node-cron';
import { z } from 'zod';
import { choice } from '../model/choice.js';
import { objectId, policyLayerSchema } from './policy.js';
import { webhookSchema } from './webhook.js';

export const roles = ['viewer', 'operator', 'custodian', 'admin'] as const;
export type Role = (typeof roles)[number];

/** Organizations and locations match in any case, so they are kept in lower case. */
export const placeName = z
  .string()
  .trim()
  .regex(/^[\p{L}\p{N}][\p{L}\p{N} ._&'-]{0,63}$/u, 'must be a name of up to 64 letters, digits and spaces')
  .toLowerCase();
export const DEFAULT_PLACE = 'default';

const isTimeZone = (timeZone: string): boolean => {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
};

const schedule = z.string().refine(validate, 'must be a cron expression, like "0 8 * * 1-5"').nullable();
const address = z.string().refine((value) => {
  const [host = '', prefix = '0'] = value.split('/');
  return isIP(host) !== 0 && /^\d+$/.test(prefix) && Number(prefix) <= (isIP(host) === 4 ? 32 : 128);
}, 'must be an IP address or a range, like 10.0.0.0/8');

/** Absent means everywhere. */
const area = { organizations: z.array(placeName).min(1).optional(), locations: z.array(placeName).min(1).optional() };

const grantSchema = z.strictObject({
  role: choice(roles),
  users: z.array(objectId).default([]),
  groups: z.array(objectId).default([]),
  ...area,
});

const withPolicy = z.strictObject({ policy: policyLayerSchema.default({}) });

const settingsSchema = z.strictObject({
  server: z
    .strictObject({
      host: z.string().min(1).default('0.0.0.0'),
      port: z.int().min(0).max(65_535).default(3978),
      publicUrl: z
        .url({ protocol: /^https?$/, error: 'must be a URL, like https://drivewarden.example.com' })
        .optional(),
      trustedProxies: z.array(address).default([]),
      logLevel: choice(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
    })
    .prefault({}),
  timeZone: z.string().refine(isTimeZone, 'must be an IANA time zone, like Europe/Berlin').default('UTC'),
  /** Shown to someone who is locked out and may not get a key themselves. */
  helpdesk: z.strictObject({ contact: z.string().min(1).max(300).nullable().default(null) }).prefault({}),
  /** How long each device's protection history is kept. */
  history: z.strictObject({ years: z.int().min(1).max(100).default(7) }).prefault({}),
  digest: z.strictObject({ schedule: schedule.default('0 8 * * *') }).prefault({}),
  access: z
    .strictObject({ grants: z.array(grantSchema).default([]), revealsPerHour: z.int().min(1).default(10) })
    .prefault({}),
  rollout: z
    .strictObject({ maxDevices: z.int().min(1).default(25), haltAfterFailures: z.int().min(1).default(5) })
    .prefault({}),
  intune: z
    .strictObject({
      syncSchedule: schedule.default(null),
      autopilotSchedule: schedule.default(null),
      syncOwnTenant: z.boolean().default(true),
      organization: placeName.default(DEFAULT_PLACE),
      location: placeName.default(DEFAULT_PLACE),
    })
    .prefault({}),
  webhooks: z
    .array(webhookSchema.extend(area))
    .refine(
      (all) => all.every(({ name }, index) => !name || all.findIndex((one) => one.name === name) === index),
      'must each have a name of their own',
    )
    .default([]),
  policy: policyLayerSchema.default({}),
  organizations: z
    .record(
      placeName,
      withPolicy.extend({
        /** The customer's own Microsoft tenant. Without one, the organization belongs to the bot's. */
        tenantId: z.guid("must be the tenant's Directory ID, which is a GUID").toLowerCase().optional(),
        /** False for a tenant that has Entra only. */
        intune: z.boolean().optional(),
        locations: z.record(placeName, withPolicy).default({}),
        /** By hostname or device ID. */
        devices: z.record(z.string().toLowerCase(), withPolicy).default({}),
      }),
    )
    .default({}),
});

/** A tenant's devices and keys go to one organization, and an organization takes those of one tenant. */
export const configSchema = settingsSchema.superRefine(({ organizations, intune }, context) => {
  const named = new Map<string, string>();
  for (const [name, { tenantId, intune: hasIntune }] of Object.entries(organizations)) {
    const refuse = (setting: string, message: string): void =>
      context.addIssue({ code: 'custom', path: ['organizations', name, setting], message });
    if (!tenantId) {
      if (hasIntune !== undefined) refuse('intune', 'needs a tenantId beside it');
    } else if (named.has(tenantId))
      refuse('tenantId', `${named.get(tenantId)} names this tenant too. Use one organization with several locations.`);
    else if (name === intune.organization)
      refuse('tenantId', "this organization is intune.organization, which belongs to the bot's own tenant");
    else named.set(tenantId, name);
  }
});

export type Config = z.infer<typeof configSchema>;
