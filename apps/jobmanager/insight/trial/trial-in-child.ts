import { fork } from 'node:child_process';
import type { Trial } from '#rest/insight.js';
import { Problem } from '../../http/problem.js';
import type { TrialInput } from './run-trial.js';

const TIMEOUT_MS = 15_000;
const HEAP_MB = 512;

/** Keeps a job that fires millions of windows, or never ends, from harming the job manager. */
export async function trialInChild(input: TrialInput): Promise<Trial> {
  const child = fork(new URL('./trial-process.js', import.meta.url), {
    execArgv: [`--max-old-space-size=${HEAP_MB}`],
    // A trial opens no connection, so it needs none of the server's settings.
    env: {},
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<Trial>((resolve, reject) => {
      const giveUp = (why: string): void =>
        reject(
          new Problem(422, 'trial-too-large', `The trial ${why}. Try it on fewer events, or submit the job.`),
        );
      timer = setTimeout(() => giveUp(`took more than ${TIMEOUT_MS / 1000} s`), TIMEOUT_MS);
      child.on('error', reject);
      child.on('close', () => giveUp(`ended early, most likely for needing over ${HEAP_MB} MB of memory`));
      child.on('message', (trial: Trial) => resolve(trial));
      child.send(input);
    });
  } finally {
    clearTimeout(timer);
    child.kill('SIGKILL');
  }
}
