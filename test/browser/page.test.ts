// The page by itself, with a scripted bot behind it.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sandboxUsers, teamsId } from '../../sandbox/people.js';
import { card, sampleCard, text } from '../sandbox/sample-card.js';
import { CHANNEL_ID, stage } from '../sandbox/stage.js';
import { launchBrowser, openSandbox, PHONE, press, say, switchUser } from '../support/browser.js';
import { chromium } from '../support/tools.js';

const contentType = 'application/vnd.microsoft.card.adaptive';
const showing = (content) => ({ type: 'message', attachments: [{ contentType, content }] });
const dialog = (content) => ({
  task: { type: 'continue', value: { title: 'Secret', card: { contentType, content } } },
});
const question = card([{ type: 'Input.Text', id: 'why', label: 'Why', isRequired: true, errorMessage: 'Say why' }], {
  actions: [{ type: 'Action.Submit', title: 'Go' }],
});

async function scriptedBot(context) {
  const { type, name, value, from } = context.activity;
  if (name === 'task/fetch') return dialog(question);
  if (name === 'task/submit') return dialog(card([text(`Because ${value.data.why}`)]));
  if (name === 'composeExtension/query') {
    const preview = { content: { title: `Found ${value.parameters[0].value}` } };
    return { composeExtension: { attachments: [{ contentType, content: card([text('Shared card')]), preview }] } };
  }
  if (value?.action?.verb === 'Fix')
    return { type: contentType, value: card([text(`Noted ${value.action.data.note}`)]) };
  if (name) return { type: 'application/vnd.microsoft.error', value: { message: `Not for ${from.name}` } };
  if (type === 'message')
    await context.sendActivity(value ? `Submitted ${value.verb}` : `Heard ${context.activity.text}`);
}

describe.skipIf(!chromium())('the sandbox page', () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser.close());

  async function withCard(options = {}) {
    const parts = await stage(scriptedBot);
    await parts.sandbox.install('channel', 'admin');
    const { id } = await parts.post(showing(sampleCard));
    const edit = (content) => parts.call('PUT', `/${CHANNEL_ID}/activities/${id}`, showing(content));
    return { ...parts, id, edit, page: await openSandbox(browser, parts.sandbox.url, options) };
  }

  test('draws charts to scale on a phone, and fallbacks for an old client', async () => {
    const { page } = await withCard({ viewport: PHONE });
    const lines = await page.locator('polyline').evaluateAll((all) => all.map((line) => line.getAttribute('points')));
    expect(lines).toEqual(['0,0 25,25', '25,25 100,100']);
    expect(await page.locator('.round text').allTextContents()).toEqual(['40', '75%']);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);
    await page.getByLabel('Old client').check();
    expect(await page.locator('.chart, .badge, .progress').count()).toBe(0);
    await page.getByText('Chart fallback').waitFor();
    await press(page, 'Fix');
    await page.getByText('Submitted Fix').waitFor();
  });

  test("a returned card is the clicker's alone, and an error is a toast", async () => {
    const { page } = await withCard();
    await page.getByLabel('Note').fill('this');
    await press(page, 'Fix');
    await page.getByText('Noted this').waitFor();
    await switchUser(page, 'viewer');
    await page.getByTitle('More options').click();
    await press(page, 'Snooze');
    expect(await page.locator('#toasts .error').textContent()).toBe('Not for Viewer');
  });

  test('a dialog validates, chains, and leaves nothing behind', async () => {
    const { page, sandbox } = await withCard();
    await press(page, 'Open');
    await press(page, 'Go');
    await page.getByText('Say why').waitFor();
    await page.getByLabel('Why').fill('locked out');
    await press(page, 'Go');
    await page.getByText('Because locked out').waitFor();
    await page.keyboard.press('Escape');
    await page.getByText('Because').waitFor({ state: 'detached' });
    expect(await (await fetch(`${sandbox.url}/api/timeline`)).text()).not.toContain('locked out');
  });

  test('updates leave the scroll position, typed text and an open menu alone', async () => {
    const { page, post, edit, sandbox, id } = await withCard({ viewport: { width: 900, height: 500 } });
    await page.getByLabel('Note').fill('half a thought');
    await page.getByTitle('More options').click();
    const scrollTop = () => page.locator('#feed').evaluate((feed) => feed.scrollTop);
    const before = await scrollTop();
    await edit({ ...sampleCard, body: [...sampleCard.body, text('Second version')] });
    await post({ text: 'Later' });
    await page.getByText('Later').waitFor();
    expect(await scrollTop()).toBe(before);
    expect(await page.getByRole('button', { name: 'Snooze' }).isVisible()).toBe(true);
    await page.keyboard.press('Escape');
    await page.getByText('Second version').waitFor();
    expect(await page.getByLabel('Note').inputValue()).toBe('half a thought');
    sandbox.deleteMessage(id);
    await page.getByText('Second version').waitFor({ state: 'detached' });
  });

  test('a reply that is taller than the window is shown from its top', async () => {
    const { page, post } = await withCard({ viewport: PHONE });
    await say(page, 'hello');
    // The page follows only a reader who is at its end.
    await page.locator('#feed').evaluate((feed) => feed.scrollTo({ top: feed.scrollHeight }));
    await post(showing(card(Array.from({ length: 60 }, (_, n) => text(`Line ${n}`)))));
    const { y } = (await page.getByText('Line 0').boundingBox())!;
    expect(y).toBeGreaterThan(100);
    expect(y).toBeLessThan(200);
  });

  test('text gets the Markdown of Teams, no HTML, and only real mentions', async () => {
    const { page, post } = await withCard();
    const entities = [{ type: 'mention', text: '<at>Admin</at>', mentioned: { id: teamsId(sandboxUsers.admin) } }];
    const source = '**bold** <b>x</b> <at>Admin</at> <at>Owner</at>';
    const { id } = await post({ ...showing(card([text(source)], { msteams: { entities } })), text: source, entities });
    const paragraphs = page.locator(`[data-id="${id}"] p`);
    await paragraphs.first().waitFor();
    expect(await paragraphs.allTextContents()).toEqual(Array(2).fill('bold <b>x</b> Admin <at>Owner</at>'));
    expect(await paragraphs.locator('strong, .mention.me').count()).toBe(4);
  });

  test('a personal chat is its own, and a search result can be shared in it', async () => {
    const { page } = await withCard();
    await press(page, 'Personal chat');
    expect(await (await say(page, 'a < b')).textContent()).toContain('Heard a < b');
    await press(page, 'Find a device');
    await page.getByLabel('Search').fill('SQL01');
    await press(page, 'Found SQL01');
    await page.getByText('Shared card').waitFor();
    await switchUser(page, 'owner');
    expect(await page.locator('.post').count()).toBe(0);
  });
});
