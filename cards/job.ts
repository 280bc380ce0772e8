import { cleanUpCatalogue, describeGoal, describeStep } from '../services/bitlocker/describe.js';
import type { JobView } from '../services/jobs/types.js';
import { formatBytes } from '../services/model/bytes.js';
import type { Attempt } from '../services/model/step.js';
import { execute, openDialog } from './actions.js';
import {
  BOLD,
  type Card,
  card,
  dotted,
  type Element,
  type Elements,
  headline,
  type Moment,
  near,
  SMALL,
  stack,
  type Tone,
  text,
  tight,
} from './elements.js';
import { timeOf } from './words.js';

const SHOWN_STEPS = 7;

const jobWords: Record<JobView['state'], { label: string; tone: Tone }> = {
  queued: { label: 'Queued', tone: 'accent' },
  running: { label: 'In progress', tone: 'accent' },
  done: { label: 'Done', tone: 'good' },
  failed: { label: 'Failed', tone: 'attention' },
  cancelled: { label: 'Cancelled', tone: 'default' },
  expired: { label: 'Expired', tone: 'warning' },
};

function stepLine({ step, outcome, freedBytes }: Attempt): Element {
  const mark = { done: ['✓ ', 'good'], failed: ['✗ ', 'attention'], interrupted: ['! ', 'warning'] } as const;
  const freed = freedBytes === undefined ? '' : `: ${formatBytes(freedBytes)}`;
  return tight(
    text(
      [mark[outcome][0], { color: mark[outcome][1] }],
      `${step.step === 'clean-up' ? cleanUpCatalogue[step.target].title : describeStep(step)}${freed}`,
    ),
  );
}

function queueLine({ goal }: JobView): string {
  const group = goal.kind === 'secure-boot-certificates' && goal.group;
  return `Waiting for its turn in the rollout.${group ? ` One device of its group (${group}) goes first.` : ''}`;
}

function progress(job: JobView, moment: Moment): Elements {
  const idle = job.state === 'running' && !job.step && !job.note;
  return [
    ...job.attempts.slice(-SHOWN_STEPS).map(stepLine),
    job.step && tight(text(['▸ ', { color: 'accent' }], `Now: ${describeStep(job.step)}`)),
    idle && tight(text('Waiting for the device to check in.')),
    job.state === 'queued' && tight(text(queueLine(job))),
    job.note && near(text([job.note, job.state === 'done' ? BOLD : {}])),
    near(text([dotted(`Started by ${job.requestedBy}`, timeOf(job.createdAt, moment)), SMALL])),
  ];
}

/** A job as a part of another card. */
export function jobPanel(job: JobView, moment: Moment): Element {
  const { label, tone } = jobWords[job.state];
  return stack(
    [text([`${describeGoal(job.goal)}: `, BOLD], [label, { ...BOLD, color: tone }]), ...progress(job, moment)],
    { style: 'emphasis' },
  );
}

export const isActive = (job: JobView | null): job is JobView & { finishedAt: null } => job?.finishedAt === null;

export const cancelButton = ({ id }: JobView): Element => execute('Cancel job', 'job.cancel', { id });

export function jobCard(job: JobView, hostname: string, moment: Moment): Card {
  const { label, tone } = jobWords[job.state];
  const title = `${hostname}: ${describeGoal(job.goal)}`;
  return card(
    `${title}: ${label}`,
    [headline(tone, label, title), stack(progress(job, moment))],
    [openDialog('Device', 'device.show', { id: job.deviceId }), isActive(job) && cancelButton(job)],
  );
}
