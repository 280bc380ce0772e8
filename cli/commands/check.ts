import { Command } from 'commander';
import { assess } from '../../services/bitlocker/assess.js';
import { describeStep, SHADOW_COPIES } from '../../services/bitlocker/describe.js';
import { kindOf } from '../../services/bitlocker/findings.js';
import { fixGoal } from '../../services/bitlocker/goals.js';
import { plan } from '../../services/bitlocker/plan.js';
import { readReportFile, situationOffline } from '../../services/bitlocker/report-file.js';
import type { Assessment, Plan } from '../../services/bitlocker/types.js';
import { Failure } from '../../services/model/errors.js';
import type { Rejection, Verdict } from '../../services/model/protocol.js';
import { cleanText, closest } from '../../services/model/text.js';
import { type Config, configSchema, DEFAULT_PLACE } from '../../services/settings/config.js';
import { loadConfig } from '../../services/settings/load-config.js';
import { type Place, policyFor } from '../../services/settings/resolve-policy.js';
import { printJson } from '../print.js';
import { encodingOption } from '../read-flags.js';

interface Options extends Place {
  config?: string;
  encoding?: string;
  json?: boolean;
}

const CANNOT_TELL = 2;
const EXIT_CODES: Record<Verdict, number> = {
  compliant: 0,
  exempt: 0,
  'non-compliant': 1,
  unsupported: CANNOT_TELL,
  unknown: CANNOT_TELL,
};

const RESTARTS: Record<Plan['restart'], string[]> = {
  none: [],
  automatic: ['The device restarts by itself.'],
  needed: ['Someone has to restart the device.'],
};

/** A misspelt name would otherwise be judged, without a word, by the default policy. */
function placeIn(config: Config, options: Options): Place {
  const [organization, location] = [options.organization.trim().toLowerCase(), options.location.trim().toLowerCase()];
  const check = (kind: string, name: string, known: string[]): void => {
    if (name === DEFAULT_PLACE || known.includes(name)) return;
    const fix = options.config ? `Use one of: ${[...new Set([DEFAULT_PLACE, ...known])].join(', ')}.` : 'Add --config.';
    const near = closest(name, known);
    const hint = near ? `Did you mean ${near}?` : fix;
    throw new Failure('not-found', `The configuration has no ${kind} "${cleanText(name, 64)}". ${hint}`);
  };
  check('organization', organization, Object.keys(config.organizations));
  check('location', location, Object.keys(config.organizations[organization]?.locations ?? {}));
  return { organization, location };
}

function printText(hostname: string, { verdict, findings }: Assessment, fix: Plan, rejected: Rejection[]): void {
  const sections = [
    [`${hostname}: ${verdict}`],
    findings.flatMap(({ severity, code, message }) => [`${severity} ${code}: ${message}`, `  ${kindOf(code).fix}`]),
    rejected.map(({ path, message }) => `Ignored ${path}: ${message}`),
    [
      ...(fix.steps.length > 0 ? ['Fix would:'] : []),
      ...fix.steps.map((step, index) => `  ${index + 1}. ${describeStep(step)}`),
      ...RESTARTS[fix.restart],
      ...(fix.steps.some(({ step }) => step === 'encrypt') ? [SHADOW_COPIES] : []),
      ...(fix.blocked ? [`Fix stops: ${fix.blocked}`] : []),
    ],
  ];
  console.log(sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n'));
}

function check(file: string, options: Options): void {
  // Exit code 1 means non-compliant, so no error may end with it.
  process.exitCode = CANNOT_TELL;
  const config = options.config === undefined ? configSchema.parse({}) : loadConfig(options.config);
  const now = Date.now();
  const parsed = readReportFile(file, now, options.encoding);
  const { hostname } = parsed.report.device;
  const situation = situationOffline(parsed, policyFor(config, { ...placeIn(config, options), hostname }), now);
  const assessment = assess(situation);
  const fix = plan(situation, fixGoal(situation));
  const { verdict } = assessment;
  if (options.json) {
    const findings = assessment.findings.map((found) => ({ ...found, fix: kindOf(found.code).fix }));
    const { steps, restart, blocked } = fix;
    printJson({ hostname, verdict, findings, plan: steps, restart, blocked, rejected: parsed.rejected });
  } else printText(hostname, assessment, fix, parsed.rejected);
  process.exitCode = EXIT_CODES[verdict];
}

export const command: Command = new Command('check')
  .description(
    'Judge a report offline: exits 0 compliant or exempt, 1 non-compliant, 2 unsupported, unknown or an error',
  )
  .argument('<report>', "an agent's report, or the output of Get-BitLockerVolume | ConvertTo-Json or Export-Clixml")
  .option('--config <file>', 'the drivewarden.yaml whose policy applies; without it, the default policy')
  .option('--organization <name>', "the device's organization", DEFAULT_PLACE)
  .option('--location <name>', "the device's location", DEFAULT_PLACE)
  .addOption(encodingOption())
  .option('--json', 'print JSON')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : CANNOT_TELL))
  .action(check);
