import { Command, Option } from 'commander';
import { Failure } from '../../services/model/errors.js';
import { ALL } from '../../services/model/page.js';
import { cleanText, plural } from '../../services/model/text.js';
import { isoTime } from '../../services/model/time.js';
import { checkVault } from '../../services/vault/check.js';
import { findKeys, listKeys } from '../../services/vault/find.js';
import { addMasterKey, rekey } from '../../services/vault/rekey.js';
import { revealKey } from '../../services/vault/reveal.js';
import { type KeyView, revealReasons } from '../../services/vault/types.js';
import { type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type Cell, type Format, printJson, printRecords } from '../print.js';
import { rotate, rotation } from '../rotate-keys.js';

const timeOrNull = (time: number | null): string | null => (time === null ? null : isoTime(time));

const recordOf = (key: KeyView) =>
  ({
    id: key.id,
    keyId: key.keyId,
    deviceId: key.deviceId,
    hostname: key.hostname,
    serial: key.serial,
    organization: key.organization,
    location: key.location,
    mountPoint: key.mountPoint,
    state: key.state,
    heldIn: key.keysHeldIn,
    createdAt: isoTime(key.createdAt),
    replacedAt: timeOrNull(key.replacedAt),
    revealedAt: timeOrNull(key.revealedAt),
    conflict: key.conflict,
    damaged: key.damaged,
  }) satisfies Record<string, Cell>;

const list = dataCommand('list', 'List the keys, without their passwords')
  .argument('[search]', 'a key ID, device, serial number or user')
  .option('--json', 'print JSON')
  .option('--csv', 'print CSV')
  .action((search: string | undefined, options: DataOptions & Format) =>
    withInstallation(options, async (context, actor) => {
      const keys: KeyView[] = [];
      for await (const key of listKeys(context, actor, search)) keys.push(key);
      keys.sort((a, b) => a.hostname.localeCompare(b.hostname) || b.createdAt - a.createdAt);
      printRecords(
        keys.map(recordOf),
        ['keyId', 'hostname', 'mountPoint', 'state', 'heldIn', 'createdAt', 'conflict'],
        options,
      );
    }),
  );

function pick(keys: KeyView[], row: string | undefined): KeyView {
  const matches = keys.filter(({ id }) => !row || id.startsWith(row));
  const [only] = matches;
  const samePassword = matches.every(({ secretId }) => secretId !== null && secretId === only?.secretId);
  if (only && (matches.length === 1 || samePassword)) return matches.find(({ damaged }) => !damaged) ?? only;
  if (!only) throw new Failure('not-found', 'No key matches. "drivewarden keys list" shows them all.');
  const lines = matches.map(
    (key) =>
      `  --row ${key.id.slice(0, 8)}  ${key.keyId}  ${key.hostname} ${key.mountPoint ?? ''}  ${key.state}, ${isoTime(key.createdAt)}`,
  );
  throw new Failure('conflict', ['Several keys match. Choose one:', ...lines].join('\n'));
}

const reveal = dataCommand('reveal', 'Show a recovery password, for when Teams is down; this is audited')
  .argument('<search>', 'a key ID, device, serial number or user')
  .addOption(new Option('--reason <reason>', 'why').choices(Object.keys(revealReasons)).makeOptionMandatory())
  .option('--note <text>', 'a note or ticket number', '')
  .option('--row <id>', 'which one, when several match')
  .option('--json', 'print JSON')
  .action((search: string, options: DataOptions & Format & { reason: string; note: string; row?: string }) =>
    withInstallation(options, async (context, actor) => {
      const { id } = pick((await findKeys(context, actor, [search], ALL)).items, options.row);
      const result = await revealKey(context, actor, { id, reason: options.reason, note: options.note });
      if ('awaiting' in result) throw new Failure('denied', 'This key needs an approval in Teams.');
      if (options.json) return printJson({ ...recordOf(result.key), password: result.password });
      console.log(
        `${cleanText(result.key.hostname, 255)} ${result.key.mountPoint ?? ''}\nKey ID    ${result.key.keyId}\nPassword  ${result.password}`,
      );
    }),
  );

const rekeyCommand = dataCommand(
  'rekey',
  'Seal everything with the highest master key; safe to stop, repeat, and run beside the server',
)
  .option('--new', 'first add a new master key to the key file')
  .action((options: DataOptions & { new?: boolean }) =>
    withInstallation(options, async (context, actor) => {
      if (options.new) addMasterKey(context.keyring);
      const progress = (count: number): void =>
        void (process.stderr.isTTY && process.stderr.write(`${plural(count, 'key')} resealed\r`));
      const { version, resealed, stillNeeded } = await rekey(context, actor, progress);
      console.log(
        `${plural(resealed, 'key')} resealed. Master key ${version} is in use; make sure that your safe copy has it.`,
      );
      if (stillNeeded.length > 0)
        throw new Failure(
          'conflict',
          `Keep master key ${stillNeeded.join(', ')}: some keys sealed with it do not open. "drivewarden keys check" lists them.`,
        );
      if (context.keyring.versions().length > 1)
        console.log('The older master keys are now needed only for older backups.');
      else console.log('To change to another master key, add --new.');
    }),
  );

const check = dataCommand('check', 'Prove that every stored key still opens').action((options: DataOptions) =>
  withInstallation(options, async (context) => {
    const { checked, damaged } = await checkVault(context);
    if (damaged.length === 0) return console.log(`All ${plural(checked, 'key')} open.`);
    const lines = damaged.map(({ key_id, hostname }) => `  ${key_id}  ${hostname}`);
    throw new Failure(
      'conflict',
      [
        `${damaged.length} of ${checked} keys do not open. Devices will send current ones again; earlier ones need a backup.`,
        ...lines,
      ].join('\n'),
    );
  }),
);

export const command: Command = new Command('keys')
  .description('Recovery keys and the vault')
  .addCommand(list)
  .addCommand(reveal)
  .addCommand(rotate)
  .addCommand(rotation)
  .addCommand(rekeyCommand)
  .addCommand(check);
