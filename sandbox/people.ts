// Who exists in the sandbox's tenant. The IDs are fixed, so that a configuration can grant them roles.
export interface SandboxUser {
  objectId: string;
  name: string;
  email: string;
  guest: boolean;
  /** A member of none of the teams. */
  outsideTeams?: boolean;
}

export const SANDBOX_TENANT_ID = '5a4db0c5-0000-4000-8000-00000000aaaa';
export const SANDBOX_APP_ID = '5a4db0c5-0000-4000-8000-00000000bbbb';

const person = (name: string, number: number): SandboxUser => ({
  objectId: `5a4db0c5-0000-4000-8000-00000000000${number}`,
  name,
  email: `${name.toLowerCase()}@example.com`,
  guest: false,
});

export const sandboxUsers = {
  viewer: person('Viewer', 1),
  operator: person('Operator', 2),
  custodian: person('Custodian', 3),
  admin: person('Admin', 4),
  owner: person('Owner', 5),
  stranger: person('Stranger', 6),
};

export const botAccount = { id: `28:${SANDBOX_APP_ID}`, name: 'Drivewarden' };

/** A user's ID in Teams, which is not the Entra object ID. */
export const teamsId = (user: SandboxUser): string => `29:${Buffer.from(user.objectId).toString('base64url')}`;
