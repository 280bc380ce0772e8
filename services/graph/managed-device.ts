// Single calls about one of Intune's devices, which is named by the ID of its record.
import { z } from 'zod';
import type { Graph } from './types.js';

const usersSchema = z.object({ value: z.array(z.object({ id: z.string().toLowerCase() })) });

const pathOf = (recordId: string): string => `deviceManagement/managedDevices/${encodeURIComponent(recordId)}`;

/** The object IDs of its primary users. The user on the device's own record can be whoever enrolled it. */
export async function primaryUsersOf(graph: Graph, recordId: string): Promise<string[]> {
  const request = {
    path: `/v1.0/${pathOf(recordId)}/users`,
    permission: 'DeviceManagementManagedDevices.Read.All',
    interactive: true,
  };
  return usersSchema.safeParse(await graph.request(request)).data?.value.map(({ id }) => id) ?? [];
}

/** Only the beta version of Graph has this. The device rotates at its next sync, if Intune's policy allows that. */
export async function requestKeyRotation(graph: Graph, recordId: string): Promise<void> {
  const path = `/beta/${pathOf(recordId)}/rotateBitLockerKeys`;
  await graph.request({ method: 'POST', path, permission: 'DeviceManagementManagedDevices.ReadWrite.All' });
}
