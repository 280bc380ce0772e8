// An installation with a custodian in each of two offices, approvals for servers' keys, and self-service.
import { SYSTEM } from '../../services/access/actors.js';
import { complianceSummary } from '../../services/queries/summary.js';
import { workshop } from './machines.js';
import { guidOf } from './reports.js';
import { createWorld } from './world.js';

const OFFICES = ['paris', 'berlin'];

export async function createOffices(
  policy: object = { approvals: { reveal: 'servers' }, keys: { selfService: true } },
) {
  const users = Object.fromEntries(
    OFFICES.map((name) => [name, { objectId: guidOf(name).toLowerCase(), name, email: `${name}@example.com` }]),
  );
  const grants = OFFICES.map((name) => ({ role: 'custodian', users: [users[name].objectId], locations: [name] }));
  const config = { access: { grants, revealsPerHour: 1000 }, digest: { schedule: null }, policy };
  const world = await createWorld({ users, config });
  const exposed = async () => (await complianceSummary(world.context, SYSTEM, {})).revealedNotRotated;
  return { world, config, exposed, ...workshop(world) };
}
