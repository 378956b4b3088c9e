import { once } from 'node:events';
import { cpSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import type { RestartHistory } from '#rest/jobs.js';
import { lateScenario } from '../../tools/chaos/made-scenarios.js';
import { ScenarioRun } from '../../tools/chaos/scenario.js';
import { tempFolder } from '../support/folders.js';
import { freePort } from '../support/ports.js';
import { descendantsOf, runCli, waitUntilEnded } from '../support/processes.js';
import { type Embedded, startEmbedded } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';

let tidemark: Embedded;
beforeAll(async () => void (tidemark = await startEmbedded()));

const oneLine = (pattern: string) => ({
  code: 1,
  stdout: '',
  stderr: expect.stringMatching(`^error: ${pattern}.*\n$`),
});

test('keeps a private folder, and says where it is to be found', () => {
  expect(statSync(tidemark.dataDir).mode & 0o077).toBe(0);
  expect(readFileSync(join(tidemark.dataDir, 'url'), 'utf8')).toBe(`${tidemark.url}\n`);
  expect(tidemark.process.stderr).toContain(`${tidemark.url}/console/sign-in#code=`);
  expect(tidemark.process.output).not.toContain(tidemark.token);
});

test('a second start on the folder gets one line, and the first goes on', async () => {
  const second = await runCli(['start', '--data-dir', tidemark.dataDir, '--port', `${await freePort()}`]);
  expect(second).toEqual(oneLine('Tidemark is already running on'));
  expect(await tidemark.api('GET', '/jobs')).toEqual({ jobs: [] });
});

test.each([
  ['a bad port', ['--port', 'http'], 'TIDEMARK_PORT must be a whole number'],
  ['a file for a folder', ['--data-dir', 'file/data'], 'Cannot use .* as the data folder'],
])('%s gets one line', async (_, args, pattern) => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, 'file'), '');
  expect(await runCli(['start', ...args], { cwd })).toEqual(oneLine(pattern));
});

test('Ctrl-C checkpoints and stops everything, and the job goes on from a copy of the folder', async () => {
  const scenario = lateScenario(1);
  const run = new ScenarioRun(tidemark, scenario);
  await run.submit(2, { checkpointInterval: '1h' });
  await run.feed(0.5);
  await waitFor('the first half', () => run.hasReadAll());
  const family = tidemark.process.family();
  expect(await tidemark.stop()).toBe(0);
  await waitUntilEnded(family);

  const taken = createServer().listen(0, '127.0.0.1');
  await once(taken, 'listening');
  const { port } = taken.address() as AddressInfo;
  const refused = await runCli(['start', '--data-dir', tidemark.dataDir, '--port', `${port}`]);
  taken.close();
  expect(refused).toEqual(oneLine(`Port ${port} is in use`));

  const restored = join(tempFolder(), 'restored');
  cpSync(tidemark.dataDir, restored, { recursive: true });
  tidemark = await startEmbedded({ dataDir: restored });
  expect((await tidemark.read('late-out')).length).toBeGreaterThan(scenario.rows.length * 0.45);
  const resumed = Object.assign(new ScenarioRun(tidemark, scenario), { sent: run.sent });
  await resumed.feed(1);
  await resumed.requestDrain();
  expect(await resumed.mistakes()).toEqual([]);
  expect(await tidemark.api<RestartHistory>('GET', '/jobs/late/restarts')).toEqual({ restarts: [] });
});

test('starts again whichever of its processes is killed', async () => {
  const run = new ScenarioRun(tidemark, lateScenario(2), 'supervised');
  await run.submit(1, { checkpointInterval: '100ms' });
  await tidemark.waitForState(run.name, 'RUNNING');
  const parts = descendantsOf(tidemark.process.pid).filter(({ parent }) => parent === tidemark.process.pid);
  expect(parts).toHaveLength(3);
  for (const [index, { pid }] of parts.entries()) {
    await run.feed((index + 1) / 3);
    process.kill(pid, 'SIGKILL');
  }
  await run.requestDrain();
  expect(await run.mistakes()).toEqual([]);
  expect(tidemark.process.stderr.match(/ended \(SIGKILL\)/g)).toHaveLength(3);
});
