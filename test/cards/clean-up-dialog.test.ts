import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cleanUpDialog } from '../../cards/confirm.js';
import { packageRoot } from '../../services/model/package-root.js';

test('the WSUS clean-up points to the check that makes it fast, and is still ticked', () => {
  const targets = ['wsus', 'iis-logs', 'site-folders'].map((target) => ({ target, bytes: null }));
  const measured = { at: 0, targets, largestFolders: [] };
  const preview: any = { device: { id: 'd', hostname: 'WSUS1' }, volumeId: 'v', mountPoint: 'D:', measured };
  const { content }: any = cleanUpDialog(preview, 'pass', { now: 0, timeZone: 'UTC' });
  const toggles = content.body.filter(({ type }) => type === 'Input.Toggle');
  expect(toggles.map(({ value }) => value)).toEqual(['true', 'false', 'false']);
  const [, check] = /the check (\S+)/.exec(toggles[0].title)!;
  expect(check).toBe('wsus-delete-procedure');
  expect(existsSync(join(packageRoot, 'checks', check))).toBe(true);
});
