import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { freePort } from '../support/ports.js';
import { runCli, TidemarkProcess } from '../support/processes.js';
import { type Embedded, startEmbedded } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';
import { CLICKS_CSV, countingJob, jsonLines, project } from './project.js';

const topic = (name: string) => ({ connector: 'topic', topic: name });
const cwd = project({
  'job.json': countingJob('views', topic('clicks'), topic('views')),
  'renamed.json': countingJob('views', topic('clicks'), topic('views'), 'other'),
  'clicks.csv': CLICKS_CSV,
  'broken.jsonl': '{"n":1}\n{"n":\n{"n":3}\n',
  'many.jsonl': Array.from({ length: 25_000 }, (_, n) => `{"n":${n}}\n`).join(''),
  'code.ts': `import { defineJob, sinks, sources } from 'tidemark';
    export default defineJob('code', (env) => {
      env.from(sources.elements([1, 2])).map((n) => n * Number(env.params.by)).to(sinks.topic('products'));
    });`,
});

let server: Embedded;
beforeAll(async () => {
  server = await startEmbedded({ dataDir: join(cwd, '.tidemark') });
});

/** With no setting: the address and the token are found in the data folder. */
const cli = (line: string, input?: string) => runCli(line.split(' '), { cwd, input });
async function ok(line: string, input?: string): Promise<string> {
  const { code, stdout, stderr } = await cli(line, input);
  expect(code, `tidemark ${line}: ${stderr}`).toBe(0);
  return stdout;
}
const json = async (line: string) => JSON.parse(await ok(`${line} --json`));

describe('the life of one job, step by step', () => {
  it('is submitted and fed', async () => {
    expect(await ok('submit job.json')).toMatch(/^Job views \(\w{32}\) is RUNNING at parallelism 1\.\n$/);
    expect(await ok('send clicks clicks.csv')).toBe('Sent 8 events to clicks.\n');
    await waitFor('the first windows', async () => (await server.read('views')).length === 2);
    await waitFor('the account', async () =>
      /counts +window +7 +0 +6 +0 +1 +0 +2\n/.test(await ok('account views')),
    );
  });

  it('is explained', async () => {
    expect(await ok('list')).toMatch(/^NAME +STATE.*\nviews +RUNNING +1 +0 /);
    expect(await ok('watermarks views')).toMatch(/counts +1970-01-01T00:00:14\.999Z/);
    expect(await ok('advice views')).toContain('1 event came late at the present delay of 2s.');
    expect(await ok('inspect views counts --key b')).toMatch(
      /window .*10\.000Z to .*20\.000Z: \{.*"views":2/,
    );
    expect(await ok('checkpoints views')).toContain('COMPLETED');
  });

  it('keeps what it set aside, to be sent again', async () => {
    expect(jsonLines(await ok('tail views.late'))).toEqual([{ url: 'a', at: 3 }]);

    const letters = (await ok('tail views.dead-letters')).replaceAll('\\"soon\\"', '18');
    expect(await ok('send clicks --dead-letters', letters)).toBe('Sent 1 event to clicks.\n');
  });

  it('is rescaled and upgraded', async () => {
    expect(await ok('rescale views 2')).toContain('RUNNING at parallelism 2');
    expect(await ok('upgrade views renamed.json --dry-run')).toMatch(/other +new\ncounts +LOST/);
    expect(await cli('upgrade views renamed.json')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--allow-lost-state'),
    });
    expect(await json('upgrade views job.json')).toMatchObject({ lost: [], job: { version: 2 } });
  });

  it('is saved to a file and back', async () => {
    const { id } = await json('savepoint views --label before');
    await ok(`savepoints export ${id} saved.bin`);
    expect(statSync(join(cwd, 'saved.bin')).mode & 0o777).toBe(0o600);
    await ok(`savepoints delete ${id}`);
    await ok('savepoints import saved.bin');
    expect(await ok('savepoints')).toMatch(/views +COMPLETED .* before\n$/);
  });

  it('is stopped, resumed and drained, with every event counted once', async () => {
    expect(await ok('stop views')).toContain('SUSPENDED');
    expect(await ok('resume views')).toContain('RUNNING');
    expect(await ok('stop views --drain')).toContain('FINISHED');
    const rows = jsonLines<any>(await ok('tail views')).map(({ key, views }) => `${key} ${views}`);
    expect([rows.slice(0, 2).sort(), rows.slice(2).sort()]).toEqual([
      ['a 2', 'b 1'],
      ['a 1', 'b 3'],
    ]);
  });

  it('is deleted', async () => {
    expect(await ok('audit views')).toMatch(/job\.rescale/);
    await ok('delete views');
    expect((await cli('status views')).code).toBe(1);
  });
});

it('submits code with its parameters, and waits for its end', async () => {
  await ok('submit code.ts --param by=21 --detach');
  expect(await ok('wait code')).toContain('FINISHED');
  expect(await ok('tail products')).toBe('21\n42\n');
});

it('says that a job waits for slots, and that it was cancelled', async () => {
  writeFileSync(join(cwd, 'wide.json'), readFileSync(join(cwd, 'job.json'), 'utf8').replace('views', 'wide'));
  expect(await cli('submit wide.json -p 100')).toMatchObject({
    code: 4,
    stdout: expect.stringContaining('waiting for 100 slots'),
  });
  expect(await ok('why wide')).toContain('no-free-slots');
  expect(await ok('cancel wide')).toContain('CANCELED');
  expect((await cli('wait wide')).code).toBe(1);
});

describe('send and tail', () => {
  it('refuses a file with a bad line whole, unless told to skip it', async () => {
    const refused = await cli('send mended broken.jsonl');
    expect(refused.code).toBe(1);
    expect(refused.stderr).toMatch(/line 2.*\nNothing was sent/);
    expect(await ok('send mended broken.jsonl --skip-unreadable')).toContain('Skipped 1');
    expect(await server.read('mended')).toEqual([{ n: 1 }, { n: 3 }]);
  });

  it('doubles nothing when it is repeated with its key', async () => {
    await ok('send many many.jsonl --idempotency-key ü');
    expect(await json('send many many.jsonl --idempotency-key ü')).toMatchObject({
      count: 25_000,
      duplicates: 25_000,
    });
    expect((await ok('tail many')) === readFileSync(join(cwd, 'many.jsonl'), 'utf8')).toBe(true);
    expect(await ok('tail many -n 1')).toBe('{"n":24999}\n');
  });

  it('keeps any JSON value one event, and control characters away from the terminal', async () => {
    for (const line of ['[1,2]', '"\\u009b2J"']) await ok('send values --format jsonl', line);
    expect(await ok('tail values')).toBe('[1,2]\n"\\u009b2J"\n');
  });

  it('carries a live pipe across a kill -9 of the server, each event once', async () => {
    expect(await ok('topics configure live --max-age 1h --max-bytes 5MB')).toMatch(
      /live +1 +0 +0 B +1h or 5\.0 MB/,
    );
    const tail = new TidemarkProcess(['tail', 'live', '-f'], { cwd });
    const send = new TidemarkProcess(['send', 'live'], { cwd });
    send.child.stdin.write('{"n":1}\n');
    await tail.waitUntil('the first event', () => tail.stdout);
    await server.process.killAll();
    send.child.stdin.end('{"n":2}\n');
    await server.start();
    expect(await send.exited).toBe(0);
    await server.send('live', [{ n: 3 }]);
    await tail.waitUntil('the last event', () => tail.stdout.includes('3'));
    expect(tail.stdout).toBe('{"n":1}\n{"n":2}\n{"n":3}\n');
  });
});

describe('access', () => {
  it('makes a token that works until it is revoked', async () => {
    const env = { TIDEMARK_TOKEN: (await ok('tokens create shop --role writer --topic shop*')).trim() };
    const send = (name: string) => runCli(['send', name, 'clicks.csv'], { cwd, env });
    expect([(await send('shop-1')).code, (await send('other')).code]).toEqual([0, 1]);
    expect(await ok('tokens')).toMatch(/shop +writer +shop\*/);
    await ok('tokens revoke shop');
    expect((await send('shop-1')).stderr).toContain('Check TIDEMARK_TOKEN');
  });

  it('prints a refusal as JSON when asked to', async () => {
    const { code, stdout } = await cli('status nobody --json');
    expect([code, JSON.parse(stdout).status]).toEqual([1, 404]);
  });

  it('says at once that there is no server', async () => {
    const { code, stderr } = await cli(`list --url http://127.0.0.1:${await freePort()}`);
    expect(code).toBe(3);
    expect(stderr).toMatch(
      /^error: No answer from Tidemark at .*ECONNREFUSED.*\nStart it with "tidemark start"/,
    );
  });
});
