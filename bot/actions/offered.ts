// A card that is one person's alone offers only the buttons that they may press. The services still do the refusing.
import type { Verb } from '../../cards/actions.js';
import { anyOf, areasOf, inScope } from '../../services/access/scope.js';
import type { Permission } from '../../services/access/types.js';
import { servesSelf } from '../../services/fleet/ownership.js';
import { deviceBehind } from '../../services/queries/device.js';
import type { Answer, Turn } from '../turn.js';

/** What each button needs, and what its `id` names where that leads to a device. The others need no more than the card did. */
const NEEDS: Partial<Record<Verb, [Permission, idOf?: 'devices' | 'recovery_keys' | 'jobs']>> = {
  'key.open': ['reveal', 'recovery_keys'],
  'job.open': ['fix', 'devices'],
  'job.cancel': ['fix', 'jobs'],
  'cleanup.open': ['fix', 'devices'],
  'check.open': ['fix', 'devices'],
  'check.again': ['fix', 'devices'],
  'bulk.open': ['fix'],
  'group.acknowledge': ['fix'],
  'alert.acknowledge': ['fix'],
  'device.readmit': ['manage', 'devices'],
  'twin.open': ['manage', 'devices'],
  'exemption.open': ['manage', 'devices'],
  'exemption.end': ['manage', 'devices'],
};

interface Button {
  type?: string;
  verb?: Verb;
  data?: { verb?: Verb; id?: string };
}

async function mayPress({ context, actor }: Turn, { verb, data }: Button): Promise<boolean> {
  const pressed = verb ?? data?.verb;
  const [permission, idOf] = (pressed && NEEDS[pressed]) || [];
  if (!permission) return true;
  const areas = areasOf(actor, permission);
  const device = idOf && data?.id ? await deviceBehind(context, idOf, data.id) : undefined;
  // A key can be at home in more places than its device's, so any right to reveal keeps the button.
  if (permission === 'reveal') return areas.length > 0 || servesSelf(context, actor, device);
  return device ? inScope(anyOf(areas), device) : areas.length > 0;
}

export async function withOfferedButtons(turn: Turn, answer: Answer): Promise<Answer> {
  if (typeof answer === 'string') return answer;
  const buttons: Button[] = [];
  JSON.stringify(answer.content, (name, value) => {
    if (name === 'actions') buttons.push(...value);
    return value;
  });
  const hidden = new Set<unknown>();
  for (const button of buttons) if (!(await mayPress(turn, button))) hidden.add(button);
  if (hidden.size === 0) return answer;
  const isGone = (item: { type?: string; actions?: unknown[] }): boolean =>
    hidden.has(item) || (item?.type === 'ActionSet' && item.actions?.every((one) => hidden.has(one)) === true);
  const content = JSON.stringify(answer.content, (name, value) => {
    const kept = Array.isArray(value) ? value.filter((item) => !isGone(item)) : value;
    return name === 'actions' && kept.length === 0 ? undefined : kept;
  });
  return { ...answer, content: JSON.parse(content) };
}
