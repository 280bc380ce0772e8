import { accessSync, constants, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Command } from 'commander';
import { createToken, revokeToken } from '../../services/access/tokens.js';
import { registerChecks } from '../../services/admin/checks.js';
import { Failure, messageOf } from '../../services/model/errors.js';
import { plural } from '../../services/model/text.js';
import { DAY, isoTime } from '../../services/model/time.js';
import {
  agentFiles,
  agentPackage,
  type Deployment,
  deployment,
  exportAgent,
  formatOf,
  serverUrlOf,
  signedAgentFiles,
} from '../../services/packaging/agent-package.js';
import { checkFiles, readChecks, signedChecks, stampOf } from '../../services/packaging/checks.js';
import { cleanUpFolderOf } from '../../services/packaging/clean-up-folders.js';
import { inspectPackage } from '../../services/packaging/inspect-package.js';
import { DEFAULT_PLACE } from '../../services/settings/config.js';
import { asPlace, asWholeNumber, type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type Format, printJson, printTable } from '../print.js';

interface PackageOptions extends DataOptions, Format {
  url: string;
  out: string;
  organization: string;
  location: string;
  days: number;
  maxUses?: number;
  signed?: string;
  cleanUp?: string[];
  checks?: string;
}

const foldersOf = ({ checks }: { checks?: string }): string[] => (checks === undefined ? [] : [resolve(checks)]);

const unwritable = (error: unknown): Failure =>
  new Failure('setup', `The package cannot be written (${messageOf(error)}). Choose another file with --out.`);

const instructions = ({ installCommand, uninstallCommand, detection, returnCodes }: Deployment): string => `
  Install command    ${installCommand}
  Uninstall command  ${uninstallCommand}
  Install behavior   System
  Return codes       ${Object.entries(returnCodes)
    .map((entry) => entry.join(' '))
    .join(', ')}
  Detection rule     Registry
    Key path         ${detection.keyPath}
    Value name       ${detection.valueName}
    Method           Version comparison, greater than or equal to ${detection.version}
    32-bit app       No
`;

async function writePackage(options: PackageOptions): Promise<void> {
  const { organization, location, days, maxUses = null } = options;
  const [url, format, file, settings] = [
    serverUrlOf(options.url),
    formatOf(options.out),
    resolve(options.out),
    deployment(),
  ];
  const cleanUpFolders = options.cleanUp?.map(cleanUpFolderOf);
  const signed = options.signed === undefined ? undefined : resolve(options.signed);
  const agent = signed ? signedAgentFiles(signed) : agentFiles();
  const checks = signed ? signedChecks(signed, ...foldersOf(options)) : readChecks(...foldersOf(options));
  const files = { ...agent, ...checkFiles(checks) };
  // The ready-made checks change only with the agent's version, which has its own rule.
  const checksStamp = (options.checks ?? signed) === undefined ? undefined : stampOf(checks);
  try {
    accessSync(dirname(file), constants.W_OK);
  } catch (error) {
    throw unwritable(error);
  }
  const token = await withInstallation(options, async (context, actor) => {
    const request = { name: 'agent package', organization, location, lifetime: days * DAY, maxUses };
    const {
      id,
      expires_at,
      token: enrollmentToken,
    } = await createToken(context, actor, { kind: 'enrollment', ...request });
    try {
      // A file that is written over would keep its permissions.
      rmSync(file, { force: true });
      writeFileSync(file, agentPackage(format, { url, enrollmentToken, cleanUpFolders, checksStamp }, files), {
        mode: 0o600,
      });
    } catch (error) {
      await revokeToken(context, actor, id);
      throw unwritable(error);
    }
    await registerChecks(context, actor, checks);
    return { id, organization, location, expires: isoTime(expires_at), maxUses };
  });
  if (options.json)
    return printJson({
      file,
      format,
      url,
      token,
      ...settings,
      checksStamp,
      checks: checks.map(({ name, hash }) => ({ name, hash })),
    });
  const how =
    format === 'zip'
      ? 'Unpack it on each device, and have your tool use'
      : 'In Intune, add it as a Windows app (Win32) with';
  const who = maxUses === null ? 'devices' : plural(maxUses, 'device');
  console.log(`Wrote ${file}, for ${url}.\n${how}:\n${instructions(settings)}`);
  if (checksStamp)
    console.log(
      `To deploy changed checks, add a second rule on that key: the string ChecksStamp equals ${checksStamp}.`,
    );
  if (checks.length > 0)
    console.log(
      `It holds the checks ${checks.map(({ name }) => name).join(', ')}. None runs until policy turns it on.`,
    );
  console.log(`Whoever has the package can enroll ${who} in ${organization}/${location} until ${token.expires}.`);
  console.log(`"drivewarden tokens revoke ${token.id}" ends that sooner.`);
}

function writeScripts(folder: string, options: { checks?: string }): void {
  const count = exportAgent(resolve(folder), readChecks(...foldersOf(options)));
  console.log(
    `Wrote ${plural(count, 'script')} to ${resolve(folder)}. Sign them all, then run "drivewarden agent package --signed ${folder}".`,
  );
}

async function inspect(file: string, { json }: Format): Promise<void> {
  const inspection = await inspectPackage(file);
  if (json) return printJson(inspection);
  const { format, name, setupFile, url, hasEnrollmentToken, files } = inspection;
  printTable(
    ['file', 'bytes'],
    files.map(({ path, size }) => [path, size]),
  );
  const checked = format === 'zip' ? 'every checksum' : 'the MAC, size and digest, and every checksum';
  console.log(`\nVerified ${checked} of this .${format}, which holds ${plural(files.length, 'file')}.`);
  if (format === 'intunewin') console.log(`Name: ${name}\nSetup file: ${setupFile}`);
  if (url) console.log(`Server: ${url}\nEnrollment token: ${hasEnrollmentToken ? 'included' : 'none'}`);
}

const CHECKS_HELP = 'a folder of your own checks, each a folder with Detect.ps1, to add to the ready-made ones';

export const command: Command = new Command('agent')
  .description('Packages of the Windows agent')
  .addCommand(
    dataCommand('package', 'Write the agent, with a new enrollment token, as a package to deploy')
      .requiredOption('--url <url>', 'where devices reach this server')
      .requiredOption('--out <file>', 'an .intunewin for Intune, or a .zip for an RMM or group policy')
      .option('--organization <name>', 'where its devices belong', asPlace, DEFAULT_PLACE)
      .option('--location <name>', 'likewise', asPlace, DEFAULT_PLACE)
      .option('--days <number>', 'days for which devices can enroll with it', asWholeNumber(1, 3650), 90)
      .option('--max-uses <number>', 'how many devices may enroll with it', asWholeNumber(1, 10_000_000))
      .option('--clean-up <folder=days...>', 'a folder whose old files the agent may delete, like D:\\Logs\\*.log=30')
      .option('--checks <folder>', CHECKS_HELP)
      .option('--signed <folder>', 'package the signed copy that began as "agent export"')
      .option('--json', 'print JSON')
      .action(writePackage),
  )
  .addCommand(
    new Command('export')
      .description("Write the agent's scripts to a folder, to sign them")
      .argument('<folder>', 'a new or empty folder')
      .option('--checks <folder>', CHECKS_HELP)
      .action(writeScripts),
  )
  .addCommand(
    new Command('inspect')
      .description('Verify a package and list its files')
      .argument('<file>', 'an .intunewin or a .zip')
      .option('--json', 'print JSON')
      .action(inspect),
  );
