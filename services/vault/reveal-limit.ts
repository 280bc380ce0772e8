// How many keys a person may reveal in an hour, and raising that for a day on which a whole fleet is locked out.
import { rolesOf } from '../access/actors.js';
import { authorizeGlobal } from '../access/authorize.js';
import { knownPerson } from '../access/people.js';
import { areasOf } from '../access/scope.js';
import type { Actor, Person } from '../access/types.js';
import { requestApproval, usableApproval, useApproval } from '../approvals/approvals.js';
import type { ApprovalRequest, AwaitingApproval, LimitRequest } from '../approvals/types.js';
import { writeAudit } from '../audit/write.js';
import { Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import { HOUR } from '../model/time.js';
import { tellAdmins } from '../outbox/notices.js';
import { advisoryLock, type Context, type Reader, transact } from '../store/context.js';
import { type RaisedLimit, readMeta, writeMeta } from '../store/meta.js';

const ACTION = 'key.raise-limit';
const MAX_PER_HOUR = 1000;
const MAX_HOURS = 72;

/** One that begins in the future was timed by a clock that was ahead, and would last too long. */
export async function raisedLimits({ db, clock }: Reader): Promise<RaisedLimit[]> {
  const all = (await readMeta(db, 'raised-limits')) ?? [];
  return all.filter(({ from, until }) => from - HOUR < clock() && clock() < until);
}

export async function limitOf(context: Reader, actor: Actor): Promise<{ perHour: number; isRaised: boolean }> {
  const raised = (await raisedLimits(context)).find(({ id }) => id === actor.id);
  return {
    perHour: Math.max(context.config.access.revealsPerHour, raised?.perHour ?? 0),
    isRaised: raised !== undefined,
  };
}

async function custodianFor(context: Context, handle: string): Promise<Person> {
  const person = await knownPerson(context, handle);
  if (!person)
    throw new Failure(
      'invalid',
      `I do not know ${handle}. Mention them with @, or have them say "whoami" to me first.`,
    );
  if (areasOf(await rolesOf(context, person), 'reveal').length > 0) return person;
  throw new Failure('invalid', `${person.name} is not a custodian, and a higher limit grants no role.`);
}

function faultOf({ config }: Reader, { people, perHour, hours }: LimitRequest): string | undefined {
  const usual = config.access.revealsPerHour;
  if (people.length === 0) return 'Name the custodians whose limit is to be raised.';
  if (perHour <= usual || perHour > MAX_PER_HOUR)
    return `The limit must be above the usual ${usual} keys an hour, and at most ${MAX_PER_HOUR}.`;
  return hours < 1 || hours > MAX_HOURS ? `It can be raised for 1 to ${MAX_HOURS} hours.` : undefined;
}

/** The first call asks for an approval, and the same call spends it. */
export async function raiseLimit(
  context: Context,
  actor: Actor,
  asked: LimitRequest,
): Promise<RaisedLimit[] | AwaitingApproval> {
  await authorizeGlobal(context, actor, { action: ACTION });
  const fault = faultOf(context, asked);
  if (fault) throw new Failure('invalid', fault);
  const named = new Map<string, string>();
  for (const handle of asked.people) await custodianFor(context, handle).then(({ id, name }) => named.set(id, name));
  const { perHour, hours } = asked;
  const names = new Intl.ListFormat('en-GB').format(named.values());
  const what = `${names} reveal ${perHour} keys an hour for ${plural(hours, 'hour')}`;
  const request: ApprovalRequest = {
    subject: { kind: 'limit', people: [...named.keys()].sort(), perHour, hours },
    summary: `Let ${what}`,
    places: [],
  };
  const approval = await usableApproval(context, actor, request);
  if (!approval) return requestApproval(context, actor, request);
  return transact(context, async (tx) => {
    await advisoryLock(tx, 'audit');
    const from = tx.clock();
    const raised = [...named].map(([id, name]) => ({ id, name, perHour, from, until: from + hours * HOUR }));
    const others = (await raisedLimits(tx)).filter(({ id }) => !named.has(id));
    await writeMeta(tx.db, 'raised-limits', [...others, ...raised]);
    await writeAudit(tx, actor, { action: ACTION, detail: `${request.summary}; ${await useApproval(tx, approval)}` });
    await tellAdmins(tx, `raised:${approval.id}`, null, {
      title: 'The limit on reveals is raised',
      text: `${actor.name} and ${approval.approver} let ${what}. Say "reset reveal limit" to end that sooner.`,
    });
    return raised;
  });
}

/** Gives the number of people whose limit was raised. */
export async function resetLimits(context: Context, actor: Actor): Promise<number> {
  const action = 'key.reset-limit';
  await authorizeGlobal(context, actor, { action });
  return transact(context, async (tx) => {
    await advisoryLock(tx, 'audit');
    const raised = await raisedLimits(tx);
    await writeMeta(tx.db, 'raised-limits', []);
    await writeAudit(tx, actor, { action, detail: raised.map(({ name }) => name).join(', ') });
    return raised.length;
  });
}
