// Dialogs that say what a job will do before it starts.
import {
  cleanUpCatalogue,
  describeGoal,
  describeStep,
  isRoutine,
  SHADOW_COPIES,
} from '../services/bitlocker/describe.js';
import type { Diagnosis } from '../services/diagnosis/types.js';
import type { BulkPreview, CleanUpPreview, JobPreview } from '../services/jobs/types.js';
import { formatBytes } from '../services/model/bytes.js';
import { intentOf } from '../services/model/intent.js';
import { plural } from '../services/model/text.js';
import { submit } from './actions.js';
import { consumerList, growthList, scanRemark } from './diagnosis.js';
import {
  BOLD,
  type Card,
  card,
  clip,
  type Element,
  type Moment,
  near,
  SMALL,
  section,
  tally,
  text,
} from './elements.js';
import { timeOf } from './words.js';

const SHOWN_STEPS = 30;
const RESTARTS = {
  none: 'No restart.',
  automatic: 'The device will restart, after warning its user.',
  needed: 'A restart is needed. The job waits until someone restarts the device.',
};

const title = (words: string): Element => text([words, { ...BOLD, size: 'Medium' }]);
const caution = (words: string): Element => text([words, { ...BOLD, color: 'warning' }]);
const CERTIFICATES =
  'Windows may need several restarts, and may ask for BitLocker to be suspended for two of them. Faulty firmware can start into recovery, so update it first.';
const SCRIPT =
  "The check's Fix.ps1 runs once, as SYSTEM, and only where the check still fails. What it changes is up to the script.";
const APPROVAL = 'A second person must approve this first.';

export function jobDialog({ device, goal, plan, instead, needsApproval }: JobPreview, pass: string): Card {
  const { steps, restart, blocked } = plan;
  const lines = steps
    .slice(0, SHOWN_STEPS)
    .map((step, index) => near(text([`${index + 1}. `, BOLD], clip(describeStep(step), 120))));
  const startable = steps.length > 0;
  return card(
    describeGoal(goal),
    [
      title(`${describeGoal(goal)} on ${device.hostname}`),
      ...lines,
      steps.length > SHOWN_STEPS && near(text(`And ${plural(steps.length - SHOWN_STEPS, 'more step')}.`)),
      startable && goal.kind === 'check' && caution(SCRIPT),
      startable && goal.kind !== 'check' && (restart === 'none' ? text(RESTARTS.none) : caution(RESTARTS[restart])),
      steps.some(({ step }) => step === 'decrypt') &&
        caution('The drive is unprotected while it is decrypted and encrypted again.'),
      steps.some(({ step }) => step === 'encrypt') && caution(SHADOW_COPIES),
      startable && goal.kind === 'secure-boot-certificates' && caution(CERTIFICATES),
      blocked &&
        text([startable ? 'Then it stops: ' : 'This needs a person: ', { ...BOLD, color: 'attention' }], blocked),
      !startable && !blocked && text('There is no step to run now. Whatever is under way ends by itself.'),
      startable && needsApproval && caution(APPROVAL),
    ],
    [
      startable && submit(needsApproval ? 'Ask for approval' : 'Start', 'job.start', { id: device.id, pass }),
      ...instead.map((other) => submit(describeGoal(other), 'job.open', { id: device.id, intent: intentOf(other) })),
    ],
  );
}

export function cleanUpDialog(
  {
    device,
    volumeId,
    mountPoint,
    measured,
    profilesNeedApproval,
    diagnosis,
  }: CleanUpPreview & { diagnosis?: Diagnosis | null },
  pass: string,
  moment: Moment,
): Card {
  const heading = title(`Free up space on ${device.hostname} ${mountPoint ?? ''}`.trim());
  const ids = { id: device.id, volumeId };
  const found = diagnosis && [
    growthList(diagnosis, 8),
    consumerList('Largest folders', diagnosis.folders, 10),
    consumerList('Largest files', diagnosis.files, 5),
    scanRemark(diagnosis, moment),
  ];
  if (!measured) {
    const waiting = text(
      'The agent has been asked to measure what each clean-up would free. That takes up to five minutes on a device without an alert.',
    );
    return card('Free up space', [heading, waiting, ...(found ?? [])], [submit('Check again', 'cleanup.open', ids)]);
  }
  const targets = [...new Map(measured.targets.map((one) => [one.target, one])).values()];
  const toggles = targets.map(({ target, bytes }) => {
    const { title: name, deletesUserData, caution: remark } = cleanUpCatalogue[target];
    const approval = target === 'stale-profiles' && profilesNeedApproval ? '; needs approval' : '';
    const warning = deletesUserData ? `deletes user data${approval}` : remark;
    const words = `${name}: ${bytes === null ? 'size unknown' : formatBytes(bytes)}${warning ? ` (${warning})` : ''}`;
    return near({ type: 'Input.Toggle', id: target, title: words, value: String(isRoutine(target)), wrap: true });
  });
  // An agent that cannot scan lists these instead.
  const folders = measured.largestFolders.map(({ path, bytes }) => tally(path, [formatBytes(bytes), BOLD]));
  return card(
    'Free up space',
    [
      heading,
      ...toggles,
      targets.length === 0 && text('There is nothing here that the agent can clean up.'),
      text([`Measured ${timeOf(measured.at, moment)}. No restart.`, SMALL]),
      ...(found ?? [section('Largest folders', folders)]),
    ],
    [targets.length > 0 && submit('Clean up', 'cleanup.start', { ...ids, pass })],
  );
}

export function bulkDialog(preview: BulkPreview, id: string, pass: string): Card {
  const { alertIds, goals, atOnce, mayRestart, mayReEncrypt, tooOld, halts, needsApproval } = preview;
  const devices = plural(alertIds.length, 'device');
  const scripts = goals.flatMap((goal) => (goal.kind === 'check' ? goal.name : []));
  const work = goals
    .filter(({ kind }) => kind !== 'check')
    .map((goal) =>
      goal.kind === 'clean-up'
        ? `Free up space: ${goal.targets.map((target) => cleanUpCatalogue[target].title).join(', ')}. No user data is deleted.`
        : goal.kind === 'secure-boot-certificates'
          ? `Update Secure Boot certificates: one device of each model and BIOS version goes first, and a recovery boot halts that group. ${CERTIFICATES}`
          : `Fix BitLocker: each device gets the steps that its own state and policy call for. ${SHADOW_COPIES}`,
    );
  return card(
    'Fix all',
    [
      title(`Fix ${devices}`),
      ...work.map((words) => text(words)),
      scripts.length > 0 && text(`Fix ${clip(scripts.join(', '), 300)}. ${SCRIPT}`),
      ...halts.map((halt) => caution(`${clip(halt, 250)} Update their firmware before you try again.`)),
      tooOld > 0 && text(`Left out until the agent is upgraded: ${plural(tooOld, 'device')}.`),
      text(`At most ${atOnce} run at once, and the rollout halts if too many fail.`),
      mayRestart
        ? caution('Policy lets some of them restart, after warning their users.')
        : work.length > 0 && text('None is restarted; a job that needs a restart waits for one.'),
      mayReEncrypt && caution('Policy lets some of them be decrypted and encrypted again.'),
      needsApproval && caution(APPROVAL),
    ],
    [submit(needsApproval ? `Ask for approval of ${devices}` : `Fix ${devices}`, 'bulk.start', { id, pass })],
  );
}
