import { isDemo } from '../installation/open.js';
import { messageOf } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { channels, database, vault } from './check-database.js';
import { configuration, masterKey, names } from './check-files.js';
import { graph, hosts, publicUrl, teams } from './check-network.js';
import { people, webhooks } from './check-recipients.js';
import { tenants } from './check-tenants.js';
import { type Check, type Examination, failed, type Outcome } from './examination.js';

const CHECKS = [
  configuration,
  masterKey,
  database,
  vault,
  names,
  hosts,
  teams,
  graph,
  tenants,
  publicUrl,
  channels,
  people,
  webhooks,
];

export type Result = { check: string } & Outcome;

export async function runCheck({ name, fix, run }: Check, examination: Examination): Promise<Result> {
  const outcome = await run(examination).catch((error) => failed(messageOf(error), fix));
  return { check: name, ...outcome, message: cleanText(outcome.message, 1000) };
}

/** Runs every check, whatever the earlier ones found. It writes nothing. */
export async function examine(
  given: Pick<Examination, 'folder' | 'configFile' | 'env' | 'network'>,
): Promise<Result[]> {
  const examination: Examination = { ...given, env: isDemo(given.folder) ? {} : given.env };
  const results: Result[] = [];
  for (const check of CHECKS) results.push(await runCheck(check, examination));
  await examination.store?.close();
  return results;
}
