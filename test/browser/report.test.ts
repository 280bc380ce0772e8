// The report in Chromium, and a file's way through the sandbox's page.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { DAY } from '../../services/model/time.js';
import { deviceTable, TABLE_SCRIPT } from '../../services/reports/page/device-table.js';
import { pageOf } from '../../services/reports/page/html.js';
import { launchBrowser, openSandbox, press, say, switchUser } from '../support/browser.js';
import { scratchFolder } from '../support/cli.js';
import { SUSPENDED } from '../support/reports.js';
import { chromium } from '../support/tools.js';
import { createWorld } from '../support/world.js';

const HOSTILE = '</script><img src=x onerror=alert(1)>';

describe.skipIf(!chromium())('in Chromium', () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  /** The test fails if the page logs an error or asks for anything. */
  async function open(file: string) {
    const [page, url, faults] = [await browser.newPage(), pathToFileURL(file).href, [] as string[]];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('request', (request) => request.url() === url || faults.push(request.url()));
    onTestFinished(() => page.close().then(() => expect(faults).toEqual([])));
    await page.goto(url);
    return { page, names: () => page.locator('#device-rows td:first-child').allTextContents() };
  }

  test('the report shows a past day, sorts, filters, keeps text as text, and rests on a real checkpoint', async () => {
    const exemption = { reason: HOSTILE, until: '2027-01-01' };
    const config = { organizations: { Contoso: { devices: { kiosk: { policy: { bitLocker: { exemption } } } } } } };
    const world = await createWorld({ config, start: Date.parse('2026-09-01T09:00:00Z') });
    const laptop = await world.device('LT-10', { organization: 'contoso', bitLocker: SUSPENDED });
    await world.device('LT-9', { organization: 'fabrikam', device: { serialNumber: HOSTILE } });
    await world.device('KIOSK', { organization: 'contoso' });
    world.skip(3 * DAY);
    await laptop.report({ bitLocker: {} });
    const file = join(scratchFolder(), 'report.html');
    expect(
      (await world.cli(['report', '--as-of', '2026-09-03', '--period', '30 days', '--out', file])).stdout,
    ).toContain('3 devices');
    const { page, names } = await open(file);
    expect(await page.locator('#summary').innerText()).toContain('1 of 2 devices');
    expect(await page.locator('#exemptions').innerText()).toContain(HOSTILE);
    expect(await page.locator('#trend circle').count()).toBe(4);
    expect(await names()).toEqual(['LT-10', 'KIOSK', 'LT-9']);
    await press(page, /^Device/);
    expect(await names()).toEqual(['KIOSK', 'LT-9', 'LT-10']);
    await page.getByLabel('Organization', { exact: true }).selectOption('Contoso');
    await page.getByLabel('Search').fill('lt-');
    expect(await names()).toEqual(['LT-10']);
    const verified = await world.cli([
      'audit',
      'verify',
      '--checkpoint',
      await page.locator('#checkpoint').innerText(),
    ]);
    expect(verified.stdout).toContain('So is the device history');
  });

  test('of 100,000 devices, one page is in the document, and 2,000 are printed', async () => {
    const words = ['Compliant', ...Array.from({ length: 100_000 }, (_, n) => `PC-${n}`)];
    const rows = words.slice(1).map((_, n) => [n + 1, 0, 0, 0, 0, 0, 0, 0]);
    const body = deviceTable({ words, rows, verdicts: [['Compliant', 'good']] });
    const file = join(scratchFolder(), 'large.html');
    writeFileSync(file, pageOf({ kind: '', title: '', subtitle: '', body, script: TABLE_SCRIPT }));
    const { page, names } = await open(file);
    await press(page, 'Next');
    expect([(await names()).length, await page.getByRole('status').innerText()]).toEqual([
      50,
      'Devices 51 to 100 of 100,000.',
    ]);
    expect(
      await page.evaluate(
        () => dispatchEvent(new Event('beforeprint')) && document.querySelectorAll('#device-rows tr').length,
      ),
    ).toBe(2000);
    await page.getByLabel('Search').fill('pc-99999');
    expect(await names()).toEqual(['PC-99999']);
  });

  test('in the sandbox, a file is allowed and downloaded', async () => {
    const world = await createWorld({ realTime: true });
    await world.device('LT-1');
    const page = await openSandbox(browser, world.sandbox.url);
    await switchUser(page, 'admin');
    await press(page, 'Personal chat');
    await say(page, 'report');
    await press(page, 'Allow');
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: 'Download' }).click(),
    ]);
    expect(readFileSync(await download.path(), 'utf8')).toContain('"LT-1"');
  });
});
