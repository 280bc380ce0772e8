import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { scratchFolder } from '../support/cli.js';
import { bicep } from '../support/tools.js';

test.skipIf(!bicep())('the Bicep template compiles without a warning', () => {
  const env = { HOME: scratchFolder(), DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: '1' };
  const { status, stdout, stderr } = spawnSync(
    bicep()!,
    ['build', 'deploy/azure-bot.bicep', '--stdout', '--no-restore'],
    { env, encoding: 'utf8' },
  );
  expect([status, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout).resources.map(({ type }) => type)).toEqual([
    'Microsoft.BotService/botServices',
    'Microsoft.BotService/botServices/channels',
  ]);
});

test("the compose file gives Caddy each variable of the Caddyfile, and the server's address", () => {
  const { caddy, drivewarden } = parse(readFileSync('deploy/compose.yaml', 'utf8')).services;
  const variables = [...readFileSync('deploy/Caddyfile', 'utf8').matchAll(/\{\$(\w+)/g)].map(([, name]) => name);
  expect(Object.keys(caddy.environment)).toEqual(variables);
  expect(caddy.environment.DRIVEWARDEN_UPSTREAM).toBe(`drivewarden:${drivewarden.ports[0].split(':').at(-1)}`);
});
