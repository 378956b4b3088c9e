import { expect, test } from 'vitest';
import { folderWith } from '../support/json-jobs.js';
import { runCli, TidemarkProcess } from '../support/processes.js';

const cwd = folderWith({
  'job.yaml': `
name: piped
nodes:
  - { id: in, type: source, connector: stdin, timestamp: { field: at } }
  - { id: sums, type: window, input: in, window: { type: tumbling, size: 1h }, aggregates: { sum: { fn: sum, field: n } } }
  - { id: out, type: sink, input: sums, connector: stdout }
`,
});

test('a window fires while the pipe is still open', async () => {
  const run = new TidemarkProcess(['run', 'job.yaml'], { cwd });
  run.child.stdin.write('at,n\n2026-01-01T00:10Z,2\n2026-01-01T01:10Z,3\n');
  await run.waitUntil('the first window', () => run.stdout.includes('"sum":2'));
  run.child.stdin.end('2026-01-01T01:20Z,4');
  expect(await run.exited).toBe(0);
  expect(run.stdout).toContain('"sum":7');
});

test("the machine's zone and locale change nothing", async () => {
  const input = 'at;n\n29 Mar 2026 02:30;1,5\n';
  const { stdout, stderr } = await runCli(['run', 'job.yaml'], {
    cwd,
    input,
    env: { TZ: 'Europe/Berlin', LC_ALL: 'tr_TR.UTF-8' },
  });
  expect(JSON.parse(stdout)).toMatchObject({ windowStart: '2026-03-29T02:00:00.000Z', sum: 1.5 });
  expect(stderr.match(/read as UTC/g)).toHaveLength(1);
});
