// A fact that a report could have left out must not cost it its keys.
import type { z } from 'zod';
import type { Rejection } from './protocol.js';
import { envelopeSchema } from './report.js';
import { cleanText } from './text.js';

type Fields = Record<string, unknown>;

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Windows PowerShell 5.1 writes "no output" as {}. */
const isNothing = (value: unknown): boolean => isFields(value) && Object.keys(value).length === 0;

/** Copies the fields, with null for each optional one that is invalid. */
function withoutInvalid(
  shape: Record<string, z.ZodType>,
  fields: Fields,
  prefix: string,
  rejected: Rejection[],
): Fields {
  const kept = { ...fields };
  for (const [name, schema] of Object.entries(shape)) {
    const issue = schema.safeParse(null).success && schema.safeParse(fields[name]).error?.issues[0];
    if (!issue) continue;
    kept[name] = null;
    const path = cleanText([`${prefix}${name}`, ...issue.path.map(String)].join('.'), 200);
    if (!isNothing(fields[name])) rejected.push({ path, message: cleanText(issue.message, 300) });
  }
  return kept;
}

/** The body with its invalid optional facts made unknown. They are added to `rejected`. */
export function dropInvalidFacts(body: unknown, rejected: Rejection[]): unknown {
  if (!isFields(body) || !isFields(body.device)) return body;
  const { shape } = envelopeSchema;
  const device = withoutInvalid(shape.device.shape, body.device, 'device.', rejected);
  // Group policy that is unknown must not pass for group policy that is not configured.
  if (body.device.registry && !device.registry) {
    const others = Array.isArray(device.unreadable) ? device.unreadable.slice(0, 63) : [];
    device.unreadable = [{ part: 'registry', message: 'The policy values were invalid.' }, ...others];
  }
  const stepResult = isFields(body.stepResult)
    ? withoutInvalid(shape.stepResult.unwrap().unwrap().shape, body.stepResult, 'stepResult.', rejected)
    : body.stepResult;
  return withoutInvalid(shape, { ...body, device, stepResult }, '', rejected);
}
