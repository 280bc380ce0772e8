import { z } from 'zod';

const squash = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, '');

/** One of `names`, written in any case, with or without spaces and hyphens. `aliases` maps other spellings. */
export function choice<const Name extends string>(
  names: readonly Name[],
  aliases: Record<string, NoInfer<Name>> = {},
): z.ZodType<Name> {
  const known = new Map<string, Name>(names.map((name) => [squash(name), name]));
  for (const [alias, name] of Object.entries(aliases)) known.set(squash(alias), name);
  const spelled = (value: unknown): unknown =>
    typeof value === 'object' || value === undefined || names.includes(value as Name)
      ? value
      : (known.get(squash(String(value))) ?? value);
  return z.preprocess(spelled, z.enum(names, { error: `must be one of ${names.join(', ')}` }));
}
