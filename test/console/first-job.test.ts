import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { describeWith } from '../support/needs.js';
import { startEmbedded, type Embedded } from '../support/tidemark.js';
import { Visit } from './browser.js';
import { click, countingJob } from './jobs.js';

describeWith(['browser'], 'a newcomer at the console of `tidemark start`', () => {
  let server: Embedded;
  beforeAll(async () => void (server = await startEmbedded()));

  test('signs in by the printed link, which works once, or by the token', async () => {
    const link = /http\S+#code=[\w-]+/.exec(server.process.stderr)![0];
    const first = await Visit.signedOut(server);
    await first.page.goto(link);
    await first.see('No jobs yet');
    expect(first.page.url()).toBe(`${server.url}/console/`);
    await first.checkAccessibility();

    const second = await Visit.signedOut(server);
    second.expectFailedRequests(/401/);
    await second.page.goto(link);
    await second.see(/link/, second.page.getByRole('alert'));
    await second.checkAccessibility();

    await second.open('/topics');
    await second.page.getByLabel('Token', { exact: true }).fill('not-the-token');
    await second.press('Sign in');
    await second.see(/token/, second.page.getByRole('alert'));
    await second.page.getByLabel('Token', { exact: true }).fill(server.token);
    await second.page.keyboard.press('Enter');
    await second.see('No topics yet');

    await second.press('Settings');
    await second.press('Sign out', 'menuitem');
    await second.page.getByRole('heading', { name: 'Sign in' }).waitFor();
    expect((await second.page.request.get('/api/v1/jobs')).status()).toBe(401);
  });

  test('writes a job, sends events, sees a window fire, and finds a late event and a dead letter', async () => {
    const visit = await Visit.signedIn(server);
    const { page } = visit;
    const send = async (...events: unknown[]): Promise<void> => {
      await visit.open('/topics/clicks');
      await page
        .getByRole('textbox', { name: 'Events' })
        .fill(events.map((event) => JSON.stringify(event)).join('\n'));
      await visit.press('Send');
      await visit.see(`Stored ${events.length} events.`);
    };

    await page.goto('/');
    await visit.press('New job', 'link');
    await visit.write(countingJob('views', { topic: 'clicks' }));
    await visit.see('count', visit.panel('Graph'));
    await visit.press('Start job');
    await visit.seeState('Running');
    await visit.see('No event has reached this window yet');

    await send(click('/a', 1), click('/a', 4));
    await visit.press('views', 'link');
    await visit.see('Watermark 12:00:03');
    await visit.see(/The window .*12:00:00 to 12:00:10 fires when the watermark rises another 6\ss/);

    // The page is not touched: it follows by itself.
    await server.send('clicks', [click('/a', 12)]);
    await visit.see('Watermark 12:00:11');
    await visit.see('Closed', page.locator('.timeline'));

    await send(click('/slow', 3), { url: '/broken', at: 'soon' });
    await visit.press('views', 'link');
    await page.locator('.timeline .timeline-late').waitFor();
    await page.locator('.timeline').press('Shift+ArrowLeft');
    await visit.see(/Late: 9\ss below the watermark/);
    await visit.checkAccessibility();

    await visit.press('Late events', 'link');
    await visit.see('"/slow"', visit.panel('Late events'));
    await visit.press('Dead letters', 'link');
    await visit.see('/broken', visit.panel('Dead letters'));
    await visit.see(/"soon"/, visit.panel('Dead letters').getByRole('cell').nth(2));

    await visit.press('Results', 'link');
    const row = visit.panel('Results').getByRole('row').nth(1);
    await row.waitFor();
    expect((await row.getByRole('cell').allTextContents()).slice(1)).toEqual(['/a', '2', 'on time']);
    await visit.see('12:00:00 to 12:00:10', row);
    await page.getByText('Local', { exact: true }).click();
    await visit.see('21:00:00 to 21:00:10', row);

    await visit.press('Download');
    const [download] = await Promise.all([page.waitForEvent('download'), visit.press('CSV', 'menuitem')]);
    expect(readFileSync(await download.path(), 'utf8')).toContain(
      '/a,2026-01-01T12:00:00.000Z,2026-01-01T12:00:10.000Z',
    );
  });

  test('sees the page say that the server is gone, and catch up when it is back', async () => {
    const id = await server.submit(countingJob('lasting'));
    await server.send('lasting', [click('/a', 5)]);
    const visit = await Visit.signedIn(server);
    await visit.open(`/jobs/${id}`);
    await visit.see('Watermark 12:00:04');

    visit.expectFailedRequests(/ERR_CONNECTION|ERR_EMPTY_RESPONSE|ERR_SOCKET|503/);
    await server.stop();
    await visit.see('Connection lost.');
    await visit.see('Watermark 12:00:04');
    await visit.checkAccessibility();
    await visit.press('Logs', 'link');
    await visit.see('Waiting for the server');
    await visit.press('Timeline', 'link');

    await server.start();
    await server.send('lasting', [click('/a', 8)]);
    await visit.see('Watermark 12:00:07');
    expect(await visit.page.getByText('Connection lost.').count()).toBe(0);
  });
});
