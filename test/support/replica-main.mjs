// The built bot as a process of its own, with the sandbox as its Teams. `serve` can never be pointed there.
// The parent sends its settings, and later each new offset of the clock; every message is answered.
import { once } from 'node:events';
import { startBot } from '../../dist/bot/start-bot.js';
import { SYSTEM } from '../../dist/services/access/actors.js';
import { createToken } from '../../dist/services/access/tokens.js';
import { createGraph } from '../../dist/services/graph/client.js';
import { dataFolder } from '../../dist/services/installation/data-folder.js';
import { logDestination } from '../../dist/services/installation/log-destination.js';
import { createLogger } from '../../dist/services/installation/logger.js';
import { openInstallation } from '../../dist/services/installation/open.js';
import { DAY } from '../../dist/services/model/time.js';
import { loadConfig } from '../../dist/services/settings/load-config.js';
import { writeMeta } from '../../dist/services/store/meta.js';

process.on('disconnect', () => process.exit(1));
process.send('loaded');
const [settings] = await once(process, 'message');
let { offset } = settings;
process.on('message', (message) => {
  offset = message.offset;
  process.send('shifted');
});

const folder = dataFolder(settings.data);
const context = await openInstallation({
  folder,
  env: process.env,
  config: loadConfig(folder.config),
  log: createLogger('info', logDestination(1)),
  clock: () => Date.now() + offset,
  graph: settings.graphUrl ? createGraph({ baseUrl: settings.graphUrl, token: async () => 'test' }) : null,
});
// The notice of the first report would be a second card about the tests' first device.
await context.store.write((db) => writeMeta(db, 'first-device', true));
const bot = await startBot(context, { host: '127.0.0.1', port: 0, teams: settings.teams });
bot.schedule.start();
process.on('SIGTERM', async () => {
  await bot.stop();
  await context.store.close();
  process.exit(0);
});
const place = { organization: 'default', location: 'default' };
const request = { kind: 'enrollment', name: 'test', ...place, lifetime: 30 * DAY, maxUses: null };
process.send({ port: bot.port, enrollmentToken: (await createToken(context, SYSTEM, request)).token });
