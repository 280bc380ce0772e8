import { z } from 'zod';
import type { Graph } from './types.js';

const userSchema = z.object({
  userType: z.enum(['Member', 'Guest']),
  userPrincipalName: z.string(),
  mail: z.string().nullish(),
});

/** A person's addresses, and whether they are a guest. Undefined when Graph does not say. */
export async function describeUser(
  graph: Graph | null,
  id: string,
): Promise<{ addresses: string[]; guest: boolean } | undefined> {
  const path = `/v1.0/users/${encodeURIComponent(id)}?$select=userType,userPrincipalName,mail`;
  const reply = await graph?.request({ path, permission: 'User.Read.All', interactive: true }).catch(() => undefined);
  const user = userSchema.safeParse(reply).data;
  if (!user) return undefined;
  const addresses = [user.userPrincipalName, user.mail].flatMap((address) => address?.toLowerCase() || []);
  return { addresses: [...new Set(addresses)], guest: user.userType === 'Guest' };
}
