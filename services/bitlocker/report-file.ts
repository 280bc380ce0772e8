// Judging a saved report, without a server or a vault.
import { closeSync, openSync, readSync } from 'node:fs';
import { parse } from 'node:path';
import { decodeText } from '../files/decode.js';
import { readJsonFile } from '../files/json.js';
import { Failure } from '../model/errors.js';
import { type ParsedReport, parseReport } from '../model/parse-report.js';
import type { Policy } from '../settings/policy.js';
import { manageBdeFailure, reportsFromCmdlet } from './cmdlet-output.js';
import type { Situation } from './types.js';

function startOf(file: string): string {
  const buffer = Buffer.alloc(8192);
  const descriptor = openSync(file, 'r');
  try {
    return decodeText(buffer.subarray(0, readSync(descriptor, buffer)));
  } finally {
    closeSync(descriptor);
  }
}

function readJson(file: string): unknown {
  try {
    return readJsonFile(file);
  } catch (error) {
    const notJson = error instanceof Failure && error.message.startsWith(`${file}, line`);
    throw (notJson && manageBdeFailure(file, startOf(file))) || error;
  }
}

/** Takes an agent's report, or the JSON of Get-BitLockerVolume. */
export function readReportFile(file: string, now: number): ParsedReport {
  const json = readJson(file);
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
