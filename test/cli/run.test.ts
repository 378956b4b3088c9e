import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CLI, runCli, TidemarkProcess } from '../support/processes.js';
import { CLICKS_CSV, countingJob, jsonLines, project } from './project.js';

const code = (body: string, top = '') =>
  `import { defineJob, sources } from 'tidemark';\n${top}\nexport default defineJob('job', (env) => {\n${body}\n});\n`;

const cwd = project({
  'jobs/file.json': countingJob('file', { connector: 'file', path: 'clicks.csv' }, { connector: 'stdout' }),
  'jobs/clicks.csv': CLICKS_CSV,
  'topic.json': countingJob(
    'topic',
    { connector: 'topic', topic: 'clicks' },
    { connector: 'topic', topic: 'views' },
  ),
  'misspelt.yaml': 'name: a\nnodes:\n  - { id: in, type: sorce }\n',
  'imports.ts': code(
    'env.from(sources.elements([shout(env.params.word), awaited, here, neighbour()])).print();',
    `import { shout } from 'old-style'; import { neighbour } from './lib/neighbour.js';
     const awaited: string = await Promise.resolve('awaited'); const here = import.meta.url.split('/').pop();`,
  ),
  'lib/neighbour.ts': `import { readFileSync } from 'node:fs';
    export const neighbour = () => readFileSync(new URL('./note.txt', import.meta.url), 'utf8');`,
  'lib/note.txt': 'beside',
  'node_modules/old-style/index.js': `const { format } = require('util'); exports.shout = (s) => format('%s!', s);`,
  'node_modules/tidemark/index.js': 'throw new Error("A job must use the installation that runs it.");',
  'throws.ts': code(
    "env.from(sources.elements([1, 2])).keyBy(() => 0).reduce(explode).id('sum').print();",
    'function explode(a: number): number { throw new Error(`no ${a}`); }',
  ),
  'endless.ts': code('env.from(sources.iterable(function* () { for (let n = 0; ; n++) yield n; })).print();'),
  'many.ts': code(
    'env.from(sources.iterable(function* () { for (let n = 0; n < 2e5; n++) yield n; })).print();',
  ),
  'stuck.ts': 'await new Promise(() => {}); export {};',
});

const counts = (stdout: string) =>
  jsonLines<any>(stdout)
    .map(({ key, windowStart, views }) => `${windowStart.slice(17, 19)} ${key} ${views}`)
    .sort();
const COUNTS = ['00 a 2', '00 b 1', '10 a 1', '10 b 2'];

describe('a job that ends', () => {
  it('prints its results, and on standard error its dead letters, account and advice', async () => {
    const { code, stdout, stderr } = await runCli(['run', 'jobs/file.json', '-p', '3'], { cwd });
    expect([code, counts(stdout)]).toEqual([0, COUNTS]);
    expect(stderr).toMatch(/rejected by "in" \(.*line 9\).*\n {2}b,soon\n/);
    expect(stderr).toContain('8 read, 6 counted, 1 late, 1 rejected, 4 written');
    expect(stderr).toMatch(/delay of .* keeps all 7 events of "counts"/);
  });

  it('writes late events and dead letters to files, but never over its input', async () => {
    await runCli(['run', 'jobs/file.json', '--late', 'late.jsonl', '--dead-letters', 'dead.jsonl'], { cwd });
    const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
    expect(jsonLines(read('late.jsonl'))).toEqual([{ url: 'a', at: 3 }]);
    expect(jsonLines(read('dead.jsonl'))).toMatchObject([{ node: 'in', raw: 'b,soon' }]);

    const refused = await runCli(['run', 'jobs/file.json', '--late', 'jobs/clicks.csv'], { cwd });
    expect([refused.code, read('jobs/clicks.csv')]).toEqual([1, CLICKS_CSV]);
  });

  it('reads a file or a pipe in place of a topic', async () => {
    const piped = await runCli(['run', 'topic.json', '--input', 'clicks=-'], { cwd, input: CLICKS_CSV });
    expect([piped.code, counts(piped.stdout)]).toEqual([0, COUNTS]);
    expect(
      counts((await runCli(['run', 'topic.json', '--input', 'clicks=jobs/clicks.csv'], { cwd })).stdout),
    ).toEqual(COUNTS);
  });

  it('runs code with its own imports and parameters, from any folder', async () => {
    const { stdout, stderr } = await runCli(['run', '../imports.ts', '--param', 'word=a=b', '-q'], {
      cwd: join(cwd, 'jobs'),
    });
    expect(stderr).toBe('');
    expect(stdout.replaceAll('"', '')).toBe('a=b!\nawaited\nimports.ts\nbeside\n');
  });
});

describe('a mistake', () => {
  it.each([
    [['run', 'none.ts'], 1, 'There is no job file'],
    [['run', 'jobs/clicks.csv'], 1, 'is not a job'],
    [['run', 'misspelt.yaml'], 1, /nodes\[0\]\.type.*source/],
    [['run', 'topic.json'], 1, '--input clicks=FILE'],
    [['run', 'topic.json', '--input', 'clicks=none.csv'], 1, 'none.csv'],
    [['run', 'stuck.ts'], 1, 'waits for a promise'],
    [['run', 'topic.json', '-p', '0'], 2, 'from 1 to 1024'],
    [['sumbit'], 2, 'Did you mean submit?'],
  ])('in %j is named, with no stack trace', async (args, code, message) => {
    const result = await runCli(args, { cwd });
    expect(result).toMatchObject({ code, stdout: '' });
    expect(result.stderr).toMatch(message);
    expect(result.stderr).not.toMatch(/^\s+at /m);
  });

  it("in a step points at the user's line, and at none of the engine's", async () => {
    const { code, stderr } = await runCli(['run', 'throws.ts', '-q'], { cwd });
    expect(code).toBe(1);
    expect(stderr).toMatch(/^error: Step "sum" failed: no 1\n {4}at .*throws\.ts:2:\d+\)\n$/);
  });
});

describe('a pipe', () => {
  it('loses nothing to a reader that is slow', async () => {
    const run = new TidemarkProcess(['run', 'many.ts', '-q'], { cwd });
    run.child.stdout.on('data', () => {
      run.child.stdout.pause();
      setTimeout(() => run.child.stdout.resume(), 10);
    });
    expect(await run.exited).toBe(0);
    expect(run.stdout === Array.from({ length: 2e5 }, (_, n) => `${n}\n`).join('')).toBe(true);
  });

  it('ends the job quietly when its reader leaves', async () => {
    const child = spawn(process.execPath, [CLI, 'run', 'endless.ts'], {
      cwd,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  it('that is live gives windows as they fire, and Ctrl-C gives the account', async () => {
    const run = new TidemarkProcess(['run', 'topic.json', '--input', 'clicks=-'], { cwd });
    run.child.stdin.write('{"url":"a","at":1}\n{"url":"a","at":15}\n');
    await run.waitUntil('the first window', () => run.stdout.endsWith('\n'));
    expect(await run.kill('SIGINT')).toBe(130);
    expect(counts(run.stdout)).toEqual(['00 a 1']);
    expect(run.stderr).toContain('2 read, 2 counted, 0 late, 0 rejected, 1 written');
  });
});
