import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { bundleFile } from '#jobfile/bundle-file.js';
import { tempFolder } from '../support/folders.js';
import { describeWith } from '../support/needs.js';
import { startCluster, type Cluster } from '../support/tidemark.js';
import { Visit } from './browser.js';
import { click, countingJob } from './jobs.js';

/** Were it ever taken for HTML, the page would hold a `<mark>` and would not show this text. */
const html = (word: string): string => `<mark>${word}</mark>`;

describeWith(['browser'], 'every page of the console', () => {
  let server: Cluster;
  /** Each address, with a text that shows that it has loaded. */
  let pages: [string, string][];

  beforeAll(async () => {
    server = await startCluster({ redis: false });
    const job = JSON.stringify(countingJob(html('name'), { topic: 'marked' })).replaceAll(
      '"in"',
      JSON.stringify(html('step')),
    );
    const id = await server.submit(job);
    const events = [1, 12].map((seconds) => click(html('key'), seconds));
    await server.send('marked', [...events, click(html('late'), 2), { url: '/', at: html('error') }]);
    await server.api('POST', `/jobs/${id}/savepoints`, { label: html('label') });

    const file = join(tempFolder(), 'failing.ts');
    writeFileSync(
      file,
      `import { defineJob, sources } from 'tidemark';
      export default defineJob('failing', { onError: 'fail', maxRestarts: 0 }, (env) => {
        env.from(sources.elements([1])).map(() => {
          console.log('${html('printed')}');
          throw new Error('${html('thrown')}');
        }).print();
      });`,
    );
    const failing = await server.submit(await bundleFile(file));
    await server.waitForState(failing, 'FAILED');

    pages = [
      ['/', html('name')],
      [`/jobs/${id}/timeline`, 'Watermark 12:00:11'],
      [`/jobs/${id}/graph`, html('step')],
      [`/jobs/${id}/metrics`, 'How far event time is behind the clock.'],
      [`/jobs/${id}/watermarks`, '12:00:11.999'],
      [`/jobs/${id}/results`, html('key')],
      [`/jobs/${id}/late-events`, html('late')],
      [`/jobs/${id}/dead-letters`, html('error')],
      [`/jobs/${id}/state`, html('key')],
      [`/jobs/${id}/upgrade`, 'Kept'],
      [`/jobs/${failing}/checkpoints`, html('thrown')],
      [`/jobs/${failing}/logs?kind=print`, html('printed')],
      ['/topics', `${html('name')}.late`],
      ['/topics/marked', html('key')],
      [`/topics/${encodeURIComponent(html('name'))}.late`, html('late')],
      ['/savepoints', html('label')],
      ['/new-job', 'Valid'],
      ['/nowhere', 'There is nothing at this address'],
    ];
  });

  test.each([
    ['light', { colorScheme: 'light' }],
    ['dark, on a phone', { colorScheme: 'dark', viewport: { width: 375, height: 740 }, hasTouch: true }],
  ] as const)(
    'has an address, is accessible and shows HTML as text: %s',
    async (_, options) => {
      const visit = await Visit.signedIn(server, options);
      for (const [path, text] of pages) {
        await visit.open(path);
        await visit.see(text, visit.page.getByRole('main'));
        expect(await visit.page.locator('mark').count(), path).toBe(0);
        await visit.checkAccessibility();
      }
    },
    240_000,
  );

  test('leaves the charts, the graph and the editor unloaded until they are shown', async () => {
    const visit = await Visit.signedIn(server);
    const scripts: string[] = [];
    visit.page.on('request', (request) => request.resourceType() === 'script' && scripts.push(request.url()));
    await visit.open('/');
    await visit.press(html('name'), 'link');
    await visit.see('Watermark 12:00:11');
    expect(scripts.filter((url) => /graph|chart|new-job/.test(url))).toEqual([]);
    await visit.press('Graph', 'link');
    await visit.see('Backpressure');
    expect(scripts.filter((url) => /graph/.test(url))).not.toEqual([]);
  });

  test('comes with a policy that allows no inline script, and with a new nonce each time', async () => {
    const policies = [];
    for (const path of ['/', '/console', '/console/jobs/x/logs', '/console/index.html']) {
      const answer = await fetch(server.url + path);
      const policy = answer.headers.get('content-security-policy')!;
      expect(policy).toContain("script-src 'self';");
      expect(policy).not.toContain('unsafe');
      expect(await answer.text()).toContain(`nonce="${/'nonce-(.*?)'/.exec(policy)![1]}"`);
      policies.push(policy);
    }
    expect(new Set(policies).size).toBe(policies.length);
    expect((await fetch(`${server.url}/console/assets/of-an-older-build.js`)).status).toBe(404);
  });
});
