/** The entry point of a trial's process. It answers one message, and is then killed. */
import { Worker, isMainThread, parentPort, workerData } from 'node:worker_threads';
import type { TrialInput } from './run-trial.js';

if (isMainThread) {
  // The job runs in a thread, so that this one is free to notice that the job manager has gone.
  process.once('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  process.once('message', (input) => {
    new Worker(new URL(import.meta.url), { workerData: input }).once('message', (trial) =>
      process.send?.(trial),
    );
  });
} else {
  const { runTrial } = await import('./run-trial.js');
  parentPort?.postMessage(await runTrial(workerData as TrialInput));
}
