// The built token code as a process of its own, since Node.js reads NODE_EXTRA_CA_CERTS only as it starts.
import dns from 'node:dns';
import { json } from 'node:stream/consumers';
import { createAuthentication } from '../../dist/bot/teams/authentication.js';
import { graphAs } from '../../dist/services/graph/credentials.js';
import { appCredentialsFrom } from '../../dist/services/settings/environment.js';

// The stand-ins have addresses and no names, so this keeps any mistake from leaving the machine.
dns.lookup = (name) => {
  throw new Error(`${name} was looked up.`);
};

const { url, otherTenant, apps } = await json(process.stdin);
const serviceUrl = `${url}/`;
const outcome = (work) => work().catch((error) => `failed: ${error.message}`);
const results = [];
for (const { env, token } of apps) {
  const app = appCredentialsFrom(env);
  const standIn = { openIdMetadataUrl: `${url}/metadata`, tokenUrl: url, serviceUrl, authorityHost: url };
  const { framework } = createAuthentication({ app, standIn });
  const read = (graph) => graph.request({ path: '/v1.0/organization', permission: 'none' }).then(({ id }) => id);
  const graphOf = (tenant) => graphAs(() => app, tenant, { authorityHost: url, graphUrl: url });
  results.push({
    teams: await outcome(async () => {
      const activity = { channelId: 'msteams', serviceUrl };
      const { connectorFactory } = await framework.authenticateRequest(activity, `Bearer ${token}`);
      const { conversations } = await connectorFactory.create(serviceUrl);
      return (await conversations.sendToConversation('channel', { type: 'message', text: 'Hello' })).id;
    }),
    graph: await outcome(async () => {
      const graph = graphOf();
      await Promise.all([graph.prepare(), graph.prepare()]);
      await graph.prepare();
      return read(graph);
    }),
    ...(otherTenant && {
      other: await outcome(() => read(graphOf(otherTenant))),
      permissions: await outcome(() => graphOf().permissions()),
    }),
  });
}
process.stdout.write(JSON.stringify(results), () => process.exit());
