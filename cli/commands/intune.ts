import { Command, InvalidArgumentError } from 'commander';
import { consentLink } from '../../services/graph/tenants.js';
import { withCredentials } from '../../services/installation/credentials-file.js';
import { runToEnd } from '../../services/intune/runs.js';
import { intuneSync, syncStatus } from '../../services/intune/sync.js';
import {
  describeSync,
  emptyResult,
  stateOf,
  statusLines,
  type TenantStatus,
  totalOf,
} from '../../services/intune/sync-status.js';
import { Failure } from '../../services/model/errors.js';
import { isoTime } from '../../services/model/time.js';
import { syncAppFrom } from '../../services/settings/sync-app.js';
import { customerTenants, tenantName, tenantNamed } from '../../services/settings/tenants.js';
import type { SyncResult } from '../../services/store/meta.js';
import { asPlace, type DataOptions, dataCommand, readSettings, withInstallation } from '../installation.js';
import { type Format, printJson } from '../print.js';

const recordOf = (result: SyncResult): object => ({ ...result, at: isoTime(result.at) });

const tenantRecordOf = (status: TenantStatus, now: number): object => ({
  organization: status.tenant.organization,
  tenantId: status.tenant.id,
  state: stateOf(status, now),
  last: status.last && recordOf(status.last),
  underWaySince: status.run && isoTime(status.run.askedAt),
});

const sync = dataCommand('sync', "Read Intune's devices and Entra's key IDs now")
  .option('--organization <name>', "only this organization's tenant", asPlace)
  .option('--json', 'print JSON')
  .action((options: DataOptions & Format & { organization?: string }) =>
    withInstallation(options, async (context, actor) => {
      const ended = await runToEnd(context, actor, intuneSync, options.organization);
      const now = context.clock();
      const tenants = ended.map(({ tenant, result }) => ({
        tenant,
        run: null,
        last: result instanceof Failure ? { ...emptyResult(now), problems: [result.message] } : result,
      }));
      const total = totalOf(tenants) ?? emptyResult(now);
      if (options.json) printJson({ ...recordOf(total), tenants: tenants.map((one) => tenantRecordOf(one, now)) });
      else if (tenants.every(({ tenant }) => tenant.id === null)) console.log(describeSync(total));
      else for (const { tenant, last } of tenants) console.log(`${tenantName(tenant)}: ${describeSync(last)}`);
      if (total.problems.length > 0) throw new Failure('unavailable', total.problems.join('\n'));
    }),
  );

const status = dataCommand('status', 'Show how the last sync went, in each tenant')
  .option('--json', 'print JSON')
  .action((options: DataOptions & Format) =>
    withInstallation(options, async (context, actor) => {
      const { last, underWaySince, tenants } = await syncStatus(context, actor);
      const [now, since] = [context.clock(), underWaySince === null ? null : isoTime(underWaySince)];
      if (options.json) {
        const records = tenants.map((one) => tenantRecordOf(one, now));
        return printJson({ last: last && recordOf(last), underWaySince: since, tenants: records });
      }
      if (tenants.some(({ tenant }) => tenant.id)) return console.log(statusLines(tenants, now, isoTime).join('\n'));
      console.log(
        last
          ? [`${isoTime(last.at)}: ${describeSync(last)}`, ...last.problems].join('\n')
          : 'No sync has finished yet.',
      );
      if (since) console.log(`One has been under way since ${since}.`);
    }),
  );

function asRedirectUri(value: string): string {
  if (URL.canParse(value) && /^https:/i.test(value)) return value;
  throw new InvalidArgumentError('It must be an HTTPS address.');
}

const consent = dataCommand('consent', "Print the link with which a customer's admin lets the app into their tenant")
  .argument('<organization>', 'an organization that has a tenantId', asPlace)
  .option('--redirect-uri <url>', 'where the admin lands afterwards', asRedirectUri, 'https://entra.microsoft.com')
  .option('--json', 'print JSON')
  .action((organization: string, options: DataOptions & Format & { redirectUri: string }) => {
    const { redirectUri } = options;
    const { folder, config } = readSettings(options);
    const tenantId = tenantNamed(customerTenants(config), organization).id ?? '';
    const { appId } = syncAppFrom(withCredentials(folder, process.env), tenantId);
    const url = consentLink(tenantId, appId, redirectUri);
    if (options.json) return printJson({ organization, tenantId, appId, redirectUri, url });
    console.log(
      `Send this link to a Global Administrator or Privileged Role Administrator of ${organization}:\n\n${url}\n`,
    );
    console.log(`App ${appId} must be multi-tenant, and have ${redirectUri} as a Web redirect URI.`);
    console.log(`Once they have accepted, run: drivewarden intune sync --organization "${organization}"`);
  });

export const command: Command = new Command('intune')
  .description('Devices and key IDs from Intune and Entra')
  .addCommand(sync)
  .addCommand(status)
  .addCommand(consent);
