import { expect, test } from 'vitest';
import { press, say, switchUser } from '../support/browser.js';
import { chromium } from '../support/tools.js';
import { keyIdOn, openDemo, postWith, revealKey } from './demo.js';

test.skipIf(!chromium())("a new user's first minutes with the demo", { timeout: 180_000 }, async () => {
  const page = await openDemo();
  const dialog = page.getByRole('dialog');

  // The channel has a volume warning with its chart, and the summary.
  const warning = await postWith(page, 'SIM-SQL01: C: is filling up');
  expect(await warning.locator('polyline').count()).toBe(2);
  await warning.getByText(/of that is IIS logs in C:.inetpub.logs.LogFiles.W3SVC1\. 61 GB of them are older/).waitFor();
  expect(await (await postWith(page, 'BitLocker summary')).textContent()).toMatch(/\d+% of \d+ devices compliant/);

  // A fix runs to its end, on the same card.
  const finding = await postWith(page, 'SIM-HR-LT-007: ');
  await press(finding, 'Fix');
  await press(dialog, 'Start');
  await finding.getByText('Done', { exact: true }).waitFor();
  await finding.getByText('RESOLVED', { exact: true }).waitFor();

  // So does the fix of a site check.
  const check = await postWith(page, 'SIM-FILE01: SMB1 is installed');
  expect(await (await say(page, 'checks')).locator('.bars').textContent()).toMatch(/^smb1[12]$/);
  await press(check, 'Fix');
  await press(dialog, 'Start');
  await page.getByText('SMB1 was removed').waitFor();

  const device = await say(page, 'is sim-fin-lt-042 encrypted?');
  expect(await device.textContent()).toMatch(/SIM-FIN-LT-042.*Encrypted/);

  // A key is shown in the dialog alone, and the audit log says who saw it.
  const keyId = await keyIdOn(device);
  const password = await revealKey(page, keyId, 'INC-1234');
  await press(dialog, 'Close');
  const audit = await say(page, 'audit');
  expect(await audit.textContent()).toMatch(new RegExp(`Admin revealed key ${keyId} of SIM-FIN-LT-042.*INC-1234`));
  expect(await page.content()).not.toContain(password);
  expect(await (await fetch(`${page.url()}api/timeline`)).text()).not.toContain(password);

  // Someone without a role gets neither an answer nor the key behind another's button.
  await switchUser(page, 'stranger');
  const refusal = await (await say(page, 'device SIM-FIN-LT-042')).textContent();
  expect(refusal).toMatch(/role/);
  expect(refusal).not.toContain(keyId);
  await press(page, 'Reveal key');
  await page.locator('dialog[open], #toasts').getByText(/role/).first().waitFor();
  expect(await page.getByLabel('Reason').count()).toBe(0);
});
