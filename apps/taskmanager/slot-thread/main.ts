// The entry point of a slot's thread: the only place on a server where a job's code runs.
import { parentPort, workerData } from 'node:worker_threads';
import { checkRebuilt } from '#core/runtime/restored.js';
import { loadBundle } from '#jobfile/load-bundle.js';
import { failureOf } from '../attempts/failure.js';
import { TURN_CELL } from '../job-process/stall-watch.js';
import type { FromThread, ThreadData, ToThread } from './messages.js';
import { SlotRunner } from './slot-runner.js';
import { ThreadLog } from './thread-log.js';

const TICK_MS = 1000;

const parent = parentPort!;
const data = workerData as ThreadData;
const post = (message: FromThread, transfer?: ArrayBuffer[]): void => parent.postMessage(message, transfer);
const fail = (error: unknown): void =>
  post({ type: 'news', news: { type: 'failed', failure: failureOf(error) } });

// A throw in one of the job's own timers or promises.
process.on('uncaughtException', fail);

const log = new ThreadLog((line) => post({ type: 'log', line }));
log.capture(process.stdout, 'print');
log.capture(process.stderr, 'warn');

try {
  const build = await loadBundle(data.bundle);
  const graph = build({ parallelism: data.assignment.parallelism });
  checkRebuilt(data.assignment.restore?.snapshots ?? [], data.plan, graph.plan);
  const runner = new SlotRunner(graph, data, post, log);
  runner.start();
  // Until now, the ports have kept what came.
  parent.on('message', (message: ToThread) => runner.handle(message));
  setInterval(() => {
    data.pulse[TURN_CELL]!++;
    log.tick();
    runner.sendStatus();
  }, TICK_MS);
} catch (error) {
  fail(error);
  post({ type: 'closed' });
}
