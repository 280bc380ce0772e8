import { Command, Option } from 'commander';
import { createToken, listTokens, revokeToken, type Token, tokenState } from '../../services/access/tokens.js';
import { Failure } from '../../services/model/errors.js';
import { DAY, isoTime } from '../../services/model/time.js';
import { DEFAULT_PLACE } from '../../services/settings/config.js';
import { asPlace, asWholeNumber, type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type Cell, type Format, printJson, printRecords } from '../print.js';

interface CreateOptions extends DataOptions, Format {
  kind: Token['kind'];
  name: string;
  organization?: string;
  location?: string;
  days: number;
  maxUses?: number;
}

type Field = 'id' | 'kind' | 'name' | 'organization' | 'location' | 'state' | 'expires' | 'uses' | 'maxUses';

const recordOf = (token: Token): Record<Field, Cell> => ({
  id: token.id,
  kind: token.kind,
  name: token.name,
  organization: token.organization,
  location: token.location,
  state: tokenState(token, Date.now()),
  expires: isoTime(token.expires_at),
  uses: token.uses,
  maxUses: token.max_uses,
});

const create = dataCommand('create', 'Make a token; it is shown this once')
  .addOption(
    new Option('--kind <kind>', 'enrollment lets agents join; api reads the REST API')
      .choices(['enrollment', 'api'])
      .default('enrollment'),
  )
  .option('--name <name>', 'what it is for', '')
  .option('--organization <name>', 'where its devices belong, or all that it may read', asPlace)
  .option('--location <name>', 'likewise', asPlace)
  .option('--days <number>', 'days until it expires', asWholeNumber(1, 3650), 90)
  .option('--max-uses <number>', 'how many devices may enroll with it', asWholeNumber(1, 10_000_000))
  .option('--json', 'print JSON')
  .action((options: CreateOptions) =>
    withInstallation(options, async (context, actor) => {
      const { kind, name, days, maxUses = null } = options;
      if (kind === 'api' && maxUses !== null)
        throw new Failure('invalid', '--max-uses is for enrollment tokens. Limit an API token with --days.');
      const unnamed = kind === 'enrollment' ? DEFAULT_PLACE : null;
      const { organization = unnamed, location = unnamed } = options;
      const created = await createToken(context, actor, {
        kind,
        name,
        organization,
        location,
        lifetime: days * DAY,
        maxUses,
      });
      if (options.json) return printJson({ ...recordOf(created), token: created.token });
      console.error(`Token ${created.id} expires on ${isoTime(created.expires_at)}. It is not stored, so copy it now:`);
      console.log(created.token);
    }),
  );

const list = dataCommand('list', 'List the tokens')
  .option('--json', 'print JSON')
  .action((options: DataOptions & Format) =>
    withInstallation(options, async (context, actor) => {
      const records = (await listTokens(context, actor)).map(recordOf);
      printRecords(
        records,
        ['id', 'kind', 'name', 'organization', 'location', 'state', 'expires', 'uses', 'maxUses'],
        options,
      );
    }),
  );

const revoke = dataCommand('revoke', 'Revoke a token; devices that enrolled with it go on working')
  .argument('<id>')
  .action((id: string, options: DataOptions) =>
    withInstallation(options, async (context, actor) => {
      await revokeToken(context, actor, id);
      console.log(`Token ${id} is revoked.`);
    }),
  );

export const command: Command = new Command('tokens')
  .description('Enrollment and API tokens')
  .addCommand(create)
  .addCommand(list)
  .addCommand(revoke);
