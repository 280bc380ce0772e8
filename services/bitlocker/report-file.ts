// Judging a saved report, without a server or a vault.
import { readFileSync, statSync } from 'node:fs';
import { parse } from 'node:path';
import { decodeText } from '../files/decode.js';
import { containerOf, FORMATS, LARGEST_WHOLE } from '../files/open.js';
import { parseClixml } from '../files/readers/clixml.js';
import { parseJson } from '../files/readers/json.js';
import { unreadable } from '../files/unreadable.js';
import { Failure } from '../model/errors.js';
import { type ParsedReport, parseReport } from '../model/parse-report.js';
import type { Policy } from '../settings/policy.js';
import { manageBdeFailure, reportsFromCmdlet } from './cmdlet-output.js';
import type { Situation } from './types.js';

function readText(file: string, encoding?: string): string {
  try {
    if (statSync(file).size <= LARGEST_WHOLE) return decodeText(readFileSync(file), encoding);
  } catch (error) {
    throw unreadable(file, error);
  }
  throw new Failure('too-large', `${file} is over 32 MB, which no report is. Check one computer at a time.`);
}

/** Tables and lists show a volume's protectors by name alone, which is not enough for a verdict. */
function readDocument(file: string, encoding?: string): unknown {
  const text = readText(file, encoding);
  const head = text.slice(0, 100_000);
  const { container } = containerOf(head, {});
  if (container === 'clixml') return parseClixml(file, text);
  if (container !== 'json' && !/^\s*([[{]|$)/.test(head)) {
    const format = head.startsWith('PK\x03\x04')
      ? FORMATS.xlsx
      : container === 'csv'
        ? 'CSV or other text'
        : FORMATS[container];
    const fix = 'Save it with Get-BitLockerVolume | ConvertTo-Json -Depth 4 > volumes.json';
    throw (
      manageBdeFailure(file, head) ??
      new Failure('invalid', `${file} is ${format}, not JSON with each protector's details. ${fix}`)
    );
  }
  const documents = parseJson(file, text);
  // A verdict on the rest would pass over a volume.
  const broken = documents.find(({ value }) => value === undefined);
  if (broken)
    throw new Failure(
      'invalid',
      `${file}, line ${broken.line}: this is not valid JSON. Correct that line, or export the file again.`,
    );
  return documents.length > 1 ? documents.flatMap(({ value }) => value) : documents[0]?.value;
}

/** Takes an agent's report, or Get-BitLockerVolume as JSON or CLIXML. */
export function readReportFile(file: string, now: number, encoding?: string): ParsedReport {
  const json = readDocument(file, encoding);
  const [converted, ...others] = reportsFromCmdlet(json, now, parse(file).name);
  if (others.length > 0) {
    throw new Failure('invalid', `${file} holds the volumes of ${others.length + 1} computers. Check one at a time.`);
  }
  try {
    return parseReport(converted ?? json);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const fix = "Give an agent's report, or the output of Get-BitLockerVolume | ConvertTo-Json.";
    throw new Failure('invalid', `${file} is not a valid report (${error.message}). ${fix}`);
  }
}

/** The report's own valid passwords count as escrowed, and a PIN or password that policy needs as stored. */
export function situationOffline({ report, keys, incomplete }: ParsedReport, policy: Policy, now: number): Situation {
  return {
    device: report.device,
    volumes: report.volumes,
    incomplete,
    policy,
    escrowed: new Set(keys.map(({ keyId }) => keyId)),
    secrets: new Set(['pin', 'password']),
    unprotectedSince: {},
    clockSkew: 0,
    now,
  };
}
