// The real server, with its schedule running, in a process of its own. It answers a message with its vital signs.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { startBot } from '../bot/start-bot.js';
import { openSite } from './installation.js';
import type { ServerSettings, Vitals } from './processes.js';

const { teams, ...site }: ServerSettings = JSON.parse(process.argv[2] ?? '');
const context = await openSite(site);
const bot = await startBot(context, { host: '127.0.0.1', port: 0, teams });
bot.schedule.start();

const delay = monitorEventLoopDelay({ resolution: 5 });
delay.enable();
// Sampled, since Linux starts a process's own record of its peak at that of its parent.
let peakMemory = 0;
setInterval(() => {
  peakMemory = Math.max(peakMemory, process.memoryUsage.rss());
}, 50).unref();
let cpu = process.cpuUsage();
process.on('message', () => {
  const { user, system } = process.cpuUsage(cpu);
  const vitals: Vitals = {
    longestStall: delay.max / 1e6,
    peakMemory,
    cpu: (user + system) / 1000,
  };
  process.send?.(vitals);
  delay.reset();
  cpu = process.cpuUsage();
});
process.on('disconnect', () => void bot.stop().then(context.store.close));
process.send?.({ port: bot.port });
