// Checkpoints and recovery with much state: node dist/bench/large-state.js [KEYS]
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { TidemarkClient } from 'tidemark/client';
import type { Checkpoint } from '#rest/jobs.js';
import { cleanUp } from '../test/support/cleanup.js';
import { ROOT } from '../test/support/folders.js';
import { descendantsOf, signalAll } from '../test/support/processes.js';
import { startEmbedded } from '../test/support/tidemark.js';
import { waitFor } from '../test/support/wait.js';

const keys = Number(process.argv[2] ?? 5_000_000);
const PATIENCE = { timeoutMs: 300_000, everyMs: 200 };

async function measure(kind: 'window' | 'process'): Promise<object> {
  const server = await startEmbedded();
  const { jobs } = new TidemarkClient(server);
  const { id } = await jobs.submit(join(ROOT, 'bench/large-state-job.ts'), {
    params: { keys: `${keys}`, kind },
  });
  const checkpoints = async (): Promise<Checkpoint[]> => (await jobs.checkpoints(id)).checkpoints;
  const taken = async (): Promise<number | undefined> =>
    (await jobs.account(id)).nodes.find((node) => node.id === 'state')?.account.in;

  /** Waits until the state has taken so many events and no more checkpoints come. Gives the longest pause since the last call. */
  let logCursor = 0;
  const settled = async (events: number): Promise<number> => {
    await waitFor(`${events} events`, async () => (await taken()) === events, PATIENCE);
    for (let last = -1; last !== (last = (await checkpoints())[0]?.id ?? 0);) await sleep(6000);
    const { lines, cursor } = await jobs.logs(id, { kind: 'print', after: logCursor, limit: 1000 });
    logCursor = cursor;
    return Math.round(Math.max(...lines.map(({ message }) => Number(message))));
  };

  const longestPauseLoadingMs = await settled(keys);
  const loaded = (await checkpoints())[0]!;
  const changes = Array.from({ length: keys / 100 }, (_, index) => ({ key: index * 100 }));
  await server.send('changes', changes);
  const longestPauseChangingMs = await settled(keys + changes.length);
  const writtenBytes = (await checkpoints()).reduce(
    (sum, checkpoint) => sum + (checkpoint.id > loaded.id ? checkpoint.writtenBytes : 0),
    0,
  );

  const jobProcess = descendantsOf(server.process.pid).find(({ command }) => command.includes(id))!;
  const killedAt = Date.now();
  signalAll([jobProcess.pid], 'SIGKILL');
  await waitFor(
    'a checkpoint of the next attempt',
    async () => (await checkpoints())[0]!.attempt > loaded.attempt,
    PATIENCE,
  );
  const recoveryMs = Date.now() - killedAt;
  const held = async (): Promise<unknown> =>
    (await jobs.account(id)).nodes.find((node) => node.id === 'state')?.keys === keys;
  await waitFor('all keys', held);

  const writtenPercent = Math.round((writtenBytes / loaded.stateBytes) * 10_000) / 100;
  const mib = (bytes: number): number => Math.round(bytes / 2 ** 20);
  return {
    kind,
    keys,
    stateMib: mib(loaded.stateBytes),
    processMib: mib(jobProcess.residentBytes),
    writtenPercent,
    longestPauseLoadingMs,
    longestPauseChangingMs,
    recoveryMs,
  };
}

for (const kind of ['window', 'process'] as const)
  console.log(JSON.stringify(await measure(kind).finally(cleanUp)));
