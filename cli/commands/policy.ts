import { text as readAll } from 'node:stream/consumers';
import { Argument, Command } from 'commander';
import { auditReading } from '../../services/audit/write.js';
import type { SecretKind } from '../../services/bitlocker/types.js';
import { findOneDevice } from '../../services/fleet/find.js';
import { formatBytes } from '../../services/model/bytes.js';
import { Failure } from '../../services/model/errors.js';
import { isoTime } from '../../services/model/time.js';
import { explainPolicy } from '../../services/settings/resolve-policy.js';
import { secretNames, secretRules, setPolicySecret } from '../../services/vault/policy-secrets.js';
import { asPlace, type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type Format, printJson, printTable } from '../print.js';

/** A value as it would be written in drivewarden.yaml. */
function spell(value: unknown, name = ''): string {
  if (Array.isArray(value)) return `[${value.map((item) => spell(item)).join(', ')}]`;
  if (typeof value === 'number' && (name === 'from' || name === 'until')) return isoTime(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if ('percent' in value) return `${value.percent}%`;
  if ('bytes' in value) return formatBytes(Number(value.bytes));
  return `{${Object.entries(value)
    .map(([key, inner]) => `${key}: ${spell(inner, key)}`)
    .join(', ')}}`;
}

const explain = dataCommand('explain', "Show each of a device's settings, and where it came from")
  .argument('<device>', 'a hostname, serial number or device ID')
  .option('--json', 'print JSON')
  .action((name: string, options: DataOptions & Format) =>
    withInstallation(options, async (context, actor) => {
      const device = await findOneDevice(context, actor, name);
      await auditReading(context, actor, { action: 'policy.read', device });
      const secrets = [...(await secretNames(context, device, true))].map(([kind, source]) => ({
        setting: `secret.${kind}`,
        value: '(in the vault)',
        source,
      }));
      const settings = [...explainPolicy(context.config, device), ...secrets];
      if (options.json) printJson(settings);
      else
        printTable(
          ['setting', 'value', 'source'],
          settings.map(({ setting, value, source }) => [setting, spell(value), source]),
        );
    }),
  );

interface SecretOptions extends DataOptions {
  device?: string;
  organization?: string;
  location?: string;
  remove?: boolean;
}

const secret = dataCommand('secret', 'Store a PIN or password that steps need, read from standard input')
  .addArgument(new Argument('<kind>').choices(Object.keys(secretRules)))
  .option('--organization <name>', 'for one organization', asPlace)
  .option('--location <name>', 'for one of its locations', asPlace)
  .option('--device <name>', 'for one device')
  .option('--remove', 'remove it instead')
  .action((kind: SecretKind, options: SecretOptions) =>
    withInstallation(options, async (context, actor) => {
      const { organization, location, device, remove } = options;
      if (location && !organization) throw new Failure('invalid', '--location needs --organization.');
      if (!remove && process.stdin.isTTY)
        throw new Failure(
          'invalid',
          `Pipe the ${kind} in, so that it is neither shown nor kept in the shell's history: read -rs s; echo "$s" | drivewarden policy secret ${kind}`,
        );
      const level = device
        ? { deviceId: (await findOneDevice(context, actor, device)).id }
        : { organization, location };
      await setPolicySecret(
        context,
        actor,
        kind,
        level,
        remove ? null : (await readAll(process.stdin)).replace(/\r?\n$/, ''),
      );
      console.log(`The ${kind} is ${remove ? 'removed' : 'stored'}.`);
    }),
  );

export const command: Command = new Command('policy')
  .description('Policy and its secrets')
  .addCommand(explain)
  .addCommand(secret);
