import type { Network } from '../../services/health/examination.js';
import type { DataFolder } from '../../services/installation/data-folder.js';
import type { Answers } from './answers.js';
import { shellWord } from './registration.js';

/** What every stage of `setup` is handed. */
export interface Run {
  folder: DataFolder;
  env: NodeJS.ProcessEnv;
  answers: Answers;
  /** A file with the bot's credentials, if a flag names one. */
  credentials?: string;
  /** Absent when nothing may leave this machine. */
  network?: Network;
}

export interface Stage {
  stage: string;
  /** `waiting` is for what somebody still has to do, and `skipped` for what cannot be looked at yet. */
  status: 'done' | 'warning' | 'waiting' | 'skipped' | 'failed';
  message: string;
  /** What to do about it, and the commands for that. */
  next: string | null;
  commands: string[];
}

export const stageOf = (
  stage: string,
  status: Stage['status'],
  message: string,
  next: string | null = null,
  commands: string[] = [],
): Stage => ({ stage, status, message, next, commands });

export const commandFor = ({ folder, answers }: Run, command: string): string =>
  answers.behind === 'compose'
    ? `docker compose run --rm drivewarden ${command}`
    : `drivewarden ${command} --data ${shellWord(folder.path)}`;
