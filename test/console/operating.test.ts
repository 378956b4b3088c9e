import { beforeAll, expect, test } from 'vitest';
import { describeWith } from '../support/needs.js';
import { startCluster, type Cluster } from '../support/tidemark.js';
import { Visit } from './browser.js';
import { click, countingJob } from './jobs.js';

describeWith(['browser'], 'an operator at the console', () => {
  let server: Cluster;
  beforeAll(async () => void (server = await startCluster({ redis: false })));

  test('reads why a silent partition holds a window back, and cures it from the topic’s page', async () => {
    const visit = await Visit.signedIn(server);
    const { page } = visit;
    const sendTo = async (partition: string, ...events: unknown[]): Promise<void> => {
      await page.getByLabel('Partition', { exact: true }).selectOption(partition);
      await page.getByRole('textbox', { name: 'Events' }).fill(JSON.stringify(events));
      await visit.press('Send');
      await visit.see(`Stored ${events.length} event`);
    };
    await visit.open('/topics');
    await visit.press('New topic');
    await page.getByLabel('Name').fill('split');
    await page.getByLabel('Partitions').fill('2');
    await visit.checkAccessibility();
    await visit.confirm('Create');
    await sendTo('0', click('/a', 1), click('/a', 12));
    const id = await server.submit(countingJob('split'));

    await visit.open(`/jobs/${id}/watermarks`);
    await visit.see(/partition 1 of split/, visit.panel('Diagnosis'));
    await visit.see(/idleness/, visit.panel('Diagnosis'));
    const slowest = visit.panel('Partitions').getByRole('row').filter({ hasText: 'Slowest' });
    expect(await slowest.getByRole('cell').nth(1).textContent()).toBe('1');

    await visit.open('/topics/split');
    await sendTo('1', click('/b', 15));
    await visit.open(`/jobs/${id}/results`);
    await visit.see('12:00:00 to 12:00:10', visit.panel('Results'));
    await page.getByText(/partition 1 of split/).waitFor({ state: 'detached' });
  });

  test('rescales, stops, resumes, takes a savepoint of, drains and deletes a job', async () => {
    const id = await server.submit(countingJob('steered'));
    await server.send('steered', [click('/a', 1), click('/a', 2)]);
    const visit = await Visit.signedIn(server);
    const { page } = visit;
    // A look inside is refused while the job pauses.
    visit.expectFailedRequests(/(409|503).*\/keys/);
    await visit.open(`/jobs/${id}/state`);
    await visit.see('{"views":2}');

    // By the keyboard alone.
    await page.getByRole('button', { name: 'Rescale' }).press('Enter');
    await page.getByRole('dialog').locator('input:focus').waitFor();
    await page.keyboard.press('ArrowUp');
    await page.keyboard.press('Enter');
    await page.getByRole('main').locator('button:focus', { hasText: 'Rescale' }).waitFor();
    await server.waitForJob(id, 'two slots', (job) => !job.pending && job.slots.length === 2);
    await visit.see('Parallelism 2');

    await visit.press('Stop');
    await visit.confirm('Stop');
    await visit.seeState('Suspended');
    await visit.press('Resume');
    await visit.confirm('Resume');
    await visit.seeState('Running');

    await visit.press('More');
    await visit.press('Take a savepoint', 'menuitem');
    await page.getByLabel('Label').fill('before the drain');
    await visit.confirm('Take savepoint');
    await visit.see(
      'Completed',
      visit.panel('Savepoints').getByRole('row').filter({ hasText: 'before the drain' }),
    );

    await visit.press('More');
    await visit.press('Drain', 'menuitem');
    await visit.confirm('Drain');
    await visit.seeState('Finished');
    expect(await server.read('steered-counts')).toMatchObject([{ key: '/a', views: 2 }]);

    visit.expectFailedRequests(/404/);
    await visit.press('Delete');
    await visit.confirm('Delete');
    await page.getByRole('heading', { name: 'Overview' }).waitFor();
    await visit.open(`/jobs/${id}`);
    await visit.see('Not found');
  });

  test('upgrades a job after a dry run, must consent to a loss of state, and cancels it', async () => {
    const id = await server.submit(countingJob('changing'));
    await server.waitForState(id, 'RUNNING');
    const visit = await Visit.signedIn(server);
    await visit.open(`/jobs/${id}`);
    await visit.press('More');
    await visit.press('Upgrade', 'menuitem');
    const fate = visit.panel('Dry run').getByRole('row').filter({ hasText: 'count' });
    await visit.see('Kept', fate);

    await visit.write(countingJob('changing', { size: '20s' }));
    await visit.see('Lost', fate);
    expect(await visit.page.getByRole('button', { name: 'Upgrade' }).isDisabled()).toBe(true);
    await visit.checkAccessibility();
    await visit.page.getByLabel('Upgrade although this state is lost').check();
    await visit.press('Upgrade');
    await visit.see('Version 2');

    await visit.press('More');
    await visit.press('Cancel', 'menuitem');
    await visit.confirm('Cancel the job');
    await visit.seeState('Canceled');
  });

  test('drops a file on a topic, pages through it, and tries a job on it with the editor’s help', async () => {
    await server.api('POST', '/topics', { name: 'dropped' });
    const visit = await Visit.signedIn(server);
    const { page } = visit;
    await visit.open('/topics/dropped');
    const csv = ['url;at', ...Array.from({ length: 30 }, (_, i) => `/page-${i};${click('', i).at}`)].join(
      '\r\n',
    );
    const dataTransfer = await page.evaluateHandle(
      `(() => { const files = new DataTransfer(); files.items.add(new File([${JSON.stringify(csv)}], 'clicks.csv')); return files; })()`,
    );
    await visit.panel('Send events').dispatchEvent('drop', { dataTransfer });
    await visit.see('Stored 30 events.');
    await visit.see('"/page-29"');
    await visit.press('Older');
    await visit.see('"/page-0"');

    visit.expectFailedRequests(/400.*validate/);
    await visit.open('/new-job');
    await visit.write('{ "nodes": [{ "type": "window", "window": { "type": ');
    await page.keyboard.type('"sli');
    await page.getByRole('option', { name: 'sliding' }).click();
    await visit.see('"sliding"', visit.panel('Definition'));

    const job = JSON.stringify(countingJob('tried', { topic: 'dropped' }), null, 2);
    await visit.write(job.replace('"10s"', '"ten"'));
    await visit.see('nodes[1].window.size', page.getByRole('alert'));
    expect((await page.locator('.cm-lintRange-error').allTextContents()).join('')).toBe('"size": "ten"');
    expect(await page.getByRole('button', { name: 'Start job' }).isDisabled()).toBe(true);
    await visit.checkAccessibility();

    await visit.write(job);
    await visit.press('Trial run');
    await visit.see('A trial run on the first 30 events.');
    await visit.see('The first 12 of 30 records.', visit.panel('Written to out'));
    await expect(server.api('GET', '/jobs/tried')).rejects.toMatchObject({ status: 404 });
  });

  test('a viewer can look, is offered no action, and is signed out when the token is revoked', async () => {
    const id = await server.submit(countingJob('watched'));
    const { token } = await server.api<{ token: string }>('POST', '/tokens', { name: 'ada', role: 'viewer' });
    const visit = await Visit.signedOut(server);
    visit.expectFailedRequests(/401/);
    await visit.open(`/jobs/${id}`);
    await visit.page.getByLabel('Token', { exact: true }).fill(token);
    await visit.press('Sign in');
    await visit.seeState('Running');
    expect(await visit.page.getByRole('button', { name: /Stop|Rescale|More/ }).count()).toBe(0);

    await server.api('DELETE', '/tokens/ada');
    await visit.page.getByRole('heading', { name: 'Sign in' }).waitFor();
  });
});
