import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test, vi } from 'vitest';
import { bundleFile } from '#jobfile/bundle-file.js';
import type { Finding } from '#rest/insight.js';
import { tempFolder } from '../support/folders.js';
import { startCluster, type Cluster } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';
import { countingJob, events, waitForFindings, waitForInput } from './counting.js';

// Each case mostly waits for a silence to be long enough.
vi.setConfig({ maxConcurrency: 16 });

let tm: Cluster;
beforeAll(async () => {
  tm = await startCluster({ redis: false, slots: 20 });
});

async function caused(job: string, code: Finding['code']): Promise<Finding> {
  const isIt = (finding: Finding) => finding.code === code;
  return (await waitForFindings(tm, job, (findings) => findings.some(isIt))).find(isIt)!;
}

/** The job has to be running, with fresh figures, or any finding would be gone for want of them. */
async function cured(job: string, code: Finding['code']): Promise<void> {
  await tm.waitForJob(job, 'running', ({ state, pending }) => state === 'RUNNING' && !pending);
  await waitForFindings(tm, job, (findings) => findings.every((finding) => finding.code !== code));
}

const rowsOf = (job: string, count: number) =>
  waitFor(`${count} rows`, async () => {
    const rows = await tm.read(`${job}-counts`);
    return rows.length >= count && rows;
  });

async function twoPartitions(topic: string): Promise<(partition: number, text: string) => Promise<unknown>> {
  await tm.api('PUT', `/topics/${topic}`, { partitions: 2 });
  return (partition, text) => tm.api('POST', `/topics/${topic}/events?partition=${partition}`, events(text));
}

test.concurrent(
  'no-input, until an event comes; then waiting-for-event-time, until a later one does',
  async () => {
    await tm.submit(countingJob('quiet'));
    expect(await caused('quiet', 'no-input')).toMatchObject({
      node: 'in',
      message: 'No event has come from quiet yet.',
    });
    await tm.send('quiet', events('a@1 a@4'));
    await cured('quiet', 'no-input');

    expect((await caused('quiet', 'waiting-for-event-time')).message).toMatch(
      /^The window 1970-01-01 00:00:00 to 00:00:10 UTC waits for an event at 00:00:10 or later\. Nothing has come from quiet for \d+ seconds\.$/,
    );
    expect(await tm.read('quiet-counts')).toEqual([]);
    await tm.send('quiet', events('a@10'));
    await waitForFindings(tm, 'quiet', (findings) =>
      findings.every(({ message }) => !message.includes('to 00:00:10')),
    );
    expect(await rowsOf('quiet', 1)).toMatchObject([{ n: 2 }]);
  },
);

test.concurrent('silent-partition, until the job is upgraded with an idleness', async () => {
  const send = await twoPartitions('lopsided');
  await tm.submit(countingJob('lopsided', { parallelism: 2 }));
  await send(0, 'a@1 a@12');
  expect(await caused('lopsided', 'silent-partition')).toMatchObject({
    node: 'counts',
    message: expect.stringMatching(
      /to 00:00:10 UTC waits for partition 1 of lopsided, silent for \d+ seconds\.$/,
    ),
    remedy: expect.stringContaining('idleness'),
  });

  const job = countingJob('lopsided', { parallelism: 2, watermarks: { idleness: '2s' } });
  await tm.api('POST', '/jobs/lopsided/upgrade', { job });
  expect(await rowsOf('lopsided', 1)).toMatchObject([{ key: 'a', n: 1 }]);
  const findings = await waitForFindings(tm, 'lopsided', (all) =>
    all.some(({ message }) => message.includes('to 00:00:20')),
  );
  expect(findings).toMatchObject([{ code: 'waiting-for-event-time' }]);
  await send(1, 'b@3');
  await waitFor('the late event', async () => (await tm.read('lopsided.late')).length === 1);
});

test.concurrent('many-late and many-rejected, until the input is mended', async () => {
  await tm.submit(countingJob('messy'));
  await tm.send('messy', [...events('a@14 a@1 a@2 a@9'), ...Array(6).fill({ key: 'a', at: 'soon' })]);
  await waitForInput(tm, 'messy', 'counts', 4);
  expect(await caused('messy', 'many-late')).toMatchObject({
    message: '3 of the last 4 events (75%) came too late for "counts", and are in no result.',
    remedy: expect.stringMatching(/from 0ms to 4010ms.*messy\.late/),
  });
  expect((await caused('messy', 'many-rejected')).message).toMatch(
    /^"in" has rejected 6 of the last 10 records \(60%\).*soon/,
  );

  await tm.send('messy', Array(1000).fill({ key: 'a', at: 15 }));
  await cured('messy', 'many-late');
  await cured('messy', 'many-rejected');
});

test.concurrent('no-free-slots, until the job is rescaled', async () => {
  await tm.submit(countingJob('greedy', { parallelism: 50 }));
  expect((await caused('greedy', 'no-free-slots')).message).toMatch(
    /^The job needs 50 slots, and only \d+ are free\.$/,
  );
  await tm.api('POST', '/jobs/greedy/rescale', { parallelism: 1 });
  await cured('greedy', 'no-free-slots');
});

test.concurrent.for([
  ['backpressure', 'sink is slow', 'out', /waits for "out" \d+% of the time/],
  ['backpressure', 'step is slow', 'in', /behind on ticks: "in" with the steps chained to it is busy/],
  ['checkpoints-failing', 'commit hangs', null, /No checkpoint has completed for \d+ seconds/],
  ['source-stalled', 'source is down', 'in', /ticks may have more to read/],
  ['no-watermarks', 'generator is mute', 'counts', /ticks has had events but has made none/],
  ['not-reporting', 'step blocks', null, /Subtask 0 on the task manager .* has not reported/],
  ['restart-loop', 'sink throws', 'out', /restarted \d+ times .*The warehouse is closed\.$/],
  ['job-failed', 'job is wrong', 'out', /The table has no column "n"\.$/],
] as const)('%s while the %s, and then no finding at all', async ([code, trouble, node, message]) => {
  const name = trouble.replaceAll(' ', '-');
  const [file, flag] = ['job.ts', 'flag'].map((base) => join(tempFolder(), base)) as [string, string];
  const source = fileURLToPath(new URL('troubled-job.ts', import.meta.url));
  writeFileSync(
    file,
    `import { troubledJob } from ${JSON.stringify(source)};\nexport default troubledJob('${name}');`,
  );
  writeFileSync(flag, '');
  await tm.submit(await bundleFile(file, { params: { trouble, flag } }));
  expect(await caused(name, code)).toMatchObject({ node, message: expect.stringMatching(message) });

  rmSync(flag);
  if (code === 'job-failed') await tm.api('POST', `/jobs/${name}/resume`, {});
  const before = (await tm.job(name)).lastCheckpoint?.id ?? 0;
  await tm.waitForJob(name, 'checkpoints', ({ lastCheckpoint }) => (lastCheckpoint?.id ?? 0) > before + 2);
  await waitForFindings(tm, name, (findings) => findings.length === 0);
  await tm.api('POST', `/jobs/${name}/cancel`);
});
