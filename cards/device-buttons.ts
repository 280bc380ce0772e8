// What can be done from a device's card.
import { describeGoal } from '../services/bitlocker/describe.js';
import type { VolumeView } from '../services/fleet/types.js';
import { intentOf } from '../services/model/intent.js';
import type { Goal } from '../services/model/step.js';
import type { DeviceDetail } from '../services/queries/types.js';
import { execute, openDialog, secondary } from './actions.js';
import type { Element, Elements } from './elements.js';
import { cancelButton, isActive } from './job.js';
import { twinButton } from './twins.js';

export const SHOWN_VOLUMES = 6;

export const goalButton = (id: string, goal: Goal): Element =>
  openDialog(describeGoal(goal), 'job.open', { id, intent: intentOf(goal) });

export const cleanUpButtons = (id: string, volumes: VolumeView[]): Element[] =>
  volumes.map(({ id: volumeId, mountPoint }, index) =>
    openDialog(`Free up space on ${/^[A-Z]:/i.exec(mountPoint ?? '')?.[0] ?? `volume ${index + 1}`}`, 'cleanup.open', {
      id,
      volumeId,
    }),
  );

/** Undefined if a job can be started. */
export function whyNoJob({ device, job }: DeviceDetail): string | undefined {
  if (device.source !== 'agent') return 'It has no agent, so it can run no job.';
  if (device.retiredAt !== null || device.revokedAt !== null) return 'It is retired or revoked, so it can run no job.';
  return job?.state === 'running' ? `A job is running on it already: ${describeGoal(job.goal)}.` : undefined;
}

export function deviceButtons(detail: DeviceDetail): Elements {
  const { device, goals, job, keys, twinId, isExemptedHere } = detail;
  const [{ id }, volumes] = [device, detail.volumes.slice(0, SHOWN_VOLUMES)];
  const fullest = volumes.findIndex(({ status }) => status.warning);
  const cleanUps = cleanUpButtons(id, volumes).map((button, index) => (index === fullest ? button : secondary(button)));
  const jobs = goals.map((goal) => (goal.kind === 'comply' ? goalButton(id, goal) : secondary(goalButton(id, goal))));
  return [
    ...(whyNoJob(detail) ? [] : [...jobs, ...cleanUps]),
    ...(detail.checks ?? [])
      .filter(({ outcome }) => outcome !== 'passed')
      .slice(0, 3)
      .map(({ name }) => secondary(openDialog(`Check ${name}`, 'check.show', { id, name }))),
    keys.length > 0 && openDialog('Recovery keys', 'key.find', { terms: [id] }),
    isActive(job) && cancelButton(job),
    twinId && twinButton(twinId),
    device.revokedAt !== null && execute('Readmit', 'device.readmit', { id }),
    device.retiredAt === null &&
      secondary(
        isExemptedHere
          ? openDialog('End the exemption', 'exemption.end', { id })
          : openDialog('Exempt from policy', 'exemption.open', { id }),
      ),
  ];
}
