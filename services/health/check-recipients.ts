// Whether alerts and approval requests would reach those whom the settings name, apart from the channels.
import { permissionsOf } from '../access/scope.js';
import { withCredentials } from '../installation/credentials-file.js';
import { isDemo } from '../installation/open.js';
import { messageOf } from '../model/errors.js';
import { plural } from '../model/text.js';
import { chatsOf } from '../outbox/notices.js';
import { readChannels } from '../outbox/subscriptions.js';
import type { Config } from '../settings/config.js';
import { appCredentialsFrom } from '../settings/environment.js';
import type { PolicyLayer } from '../settings/policy.js';
import type { Reader } from '../store/context.js';
import { keyvOn } from '../store/keyv.js';
import { webhookHealth } from '../webhooks/health.js';
import { checkWebhookFiles } from '../webhooks/webhooks.js';
import { type Check, DEMO, failed, NO_CONFIG_OR_DATABASE, ok, type Roster, skipped, warning } from './examination.js';

/** Every level of policy, with the organization that it lies in. */
const policyLayers = ({ policy, organizations }: Config): { layer: PolicyLayer; organization?: string }[] => [
  { layer: policy },
  ...Object.entries(organizations).flatMap(([organization, own]) =>
    [own, ...Object.values(own.locations), ...Object.values(own.devices)].map((level) => ({
      layer: level.policy,
      organization,
    })),
  ),
];

/** Who is written to in person, by object ID, with the words that name each. */
function recipientsOf(config: Config): Map<string, string> {
  const recipients = new Map<string, string>();
  for (const { layer, organization } of policyLayers(config)) {
    const { reveal = 'never', bulk, profileDeletion } = layer.approvals ?? {};
    const needed = [reveal !== 'never' && 'reveal', (bulk || profileDeletion) && 'fix'];
    const approvers = config.access.grants
      .filter(({ role }) => permissionsOf[role].some((permission) => needed.includes(permission)))
      .filter(({ organizations }) => !organization || (organizations?.includes(organization) ?? true))
      .flatMap(({ users }) => users);
    for (const id of approvers) if (!recipients.has(id)) recipients.set(id, `${id} (approver)`);
    for (const { id, name } of layer.alerts?.onCall ?? []) recipients.set(id, `${name} (on call)`);
  }
  return recipients;
}

async function isReachable(reader: Reader, roster: Roster, channels: string[], person: string): Promise<boolean> {
  if ((await chatsOf(reader, [person])).length > 0) return true;
  for (const channel of channels) if (await roster(channel, person)) return true;
  return false;
}

export const people: Check = {
  name: 'approvers and on call',
  fix: 'Check the Teams credentials, and that the server can reach Teams.',
  async run({ folder, env, store, config, network }) {
    if (isDemo(folder)) return DEMO;
    if (!store || !config) return NO_CONFIG_OR_DATABASE;
    const recipients = recipientsOf(config);
    if (recipients.size === 0) return skipped('Nobody is on call, or named to approve.');
    const reader = { db: store.db, config, clock: Date.now };
    const channels = (await readChannels(reader)).flatMap(({ id, problem }) => (problem ? [] : id));
    const unreachable: string[] = [];
    try {
      const roster = await network.roster(appCredentialsFrom(withCredentials(folder, env)), keyvOn(store, Date.now));
      for (const [id, name] of recipients)
        if (!(await isReachable(reader, roster, channels, id))) unreachable.push(name);
    } catch (error) {
      return warning(`The teams' members could not be read: ${messageOf(error)}`, people.fix);
    }
    if (unreachable.length === 0) return ok(`Each of the ${recipients.size} named can be reached in person.`);
    return warning(
      `No chat with the bot, and in no team that has it: ${unreachable.join(', ')}.`,
      'Have each say "hi" to the bot once, or add them to a team with a subscribed channel.',
    );
  },
};

export const webhooks: Check = {
  name: 'webhooks',
  fix: 'Correct the file, and let the account that runs the server read it. See docs/webhooks.md.',
  async run({ store, config }) {
    if (config?.webhooks.length === 0) return skipped('The settings have none.');
    if (config) checkWebhookFiles(config);
    if (!store || !config) return NO_CONFIG_OR_DATABASE;
    const health = await webhookHealth({ db: store.db, config, clock: Date.now });
    const problems = health.flatMap(({ name, waiting, problem }) =>
      problem ? `${name}, with ${plural(waiting, 'event')} waiting: ${problem}` : [],
    );
    if (problems.length > 0)
      return failed(problems.join(' '), 'Mend the receiver or its URL, and try it with "drivewarden webhooks test".');
    return ok(`No delivery is failing: ${health.map(({ name }) => name).join(', ')}.`);
  },
};
