// The settings of one webhook, apart from the places that it follows.
import { z } from 'zod';
import { choice } from '../model/choice.js';
import { closest } from '../model/text.js';
import { eventFields } from '../model/webhook-event.js';
import { alertTopics } from './area.js';

const USUAL_EVENTS = ['alert.opened', 'alert.worsened', 'alert.acknowledged', 'alert.resolved', 'job.ended'] as const;

export const PLACEHOLDER = /\{\{\s*([^{}]*?)\s*\}\}/g;

const isLoopback = ({ hostname }: URL): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

function urlProblem(written: string): string | undefined {
  if (!URL.canParse(written)) return 'must be a URL, like https://psa.example.com/hooks/drivewarden';
  const url = new URL(written);
  if (url.protocol !== 'https:' && !(url.protocol === 'http:' && isLoopback(url)))
    return 'must begin with https://, unless the receiver is on this machine';
  return url.username || url.password
    ? 'must not hold a password. Put an Authorization header in headersFile'
    : undefined;
}

function templateProblem(template: unknown): string | undefined {
  if (typeof template !== 'object' || template === null)
    return 'must be a mapping or a list, like { title: "{{summary}}" }, and not a quoted text';
  const written = JSON.stringify(template);
  // Without quotes, YAML reads {{summary}} as a mapping whose key is a mapping.
  if (/"\{ [^"]* \}":null/.test(written)) return 'has a placeholder without quotes. Write it like "{{summary}}"';
  const unknown = [...written.matchAll(PLACEHOLDER)]
    .map(([, name = '']) => name)
    .find((name) => !eventFields.includes(name));
  if (unknown === undefined) return undefined;
  const guess = closest(unknown, eventFields) ?? eventFields.find((field) => field.endsWith(`.${unknown}`));
  return `names {{${unknown}}}, which no event has${guess ? `. Did you mean {{${guess}}}?` : ''}`;
}

const checkedBy =
  <Value>(problemOf: (value: Value) => string | undefined) =>
  (value: Value, context: z.RefinementCtx): void => {
    const message = problemOf(value);
    if (message) context.addIssue({ code: 'custom', message });
  };

export const webhookSchema = z.strictObject({
  /** Given, it keeps waiting events with the webhook when its URL changes. */
  name: z
    .string()
    .regex(/^[\w-]{1,40}$/, 'must be one word, like psa')
    .optional(),
  url: z.string().superRefine(checkedBy(urlProblem)),
  secretFile: z.string().min(1),
  headersFile: z.string().min(1).optional(),
  events: z
    .array(choice([...USUAL_EVENTS, 'audit.entry']))
    .min(1)
    .default([...USUAL_EVENTS]),
  /** Absent means all. */
  kinds: z.array(choice(alertTopics)).min(1).optional(),
  severity: choice(['warning', 'critical']).default('warning'),
  body: z.unknown().superRefine(checkedBy(templateProblem)).optional(),
});
