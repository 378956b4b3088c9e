// The entry point of a job's process, which a task manager starts for each attempt.
import { LEASE_MS } from '#storage/cluster/leases.js';
import { passingFailure } from '../attempts/failure.js';
import { JobRun } from './job-run.js';
import type { FromJobProcess, ToJobProcess } from './messages.js';

const CHECK_MS = 250;
const LAST_WORDS_MS = 1500;

let run: JobRun | undefined;
let renewedAt = performance.now();
let isEnding = false;

function send(message: FromJobProcess): void {
  // An error means that the task manager has gone, which `disconnect` deals with.
  process.send?.(message, () => undefined);
}

/** `process.exit` would wait for the threads, and one may be stuck in native code. */
function die(): void {
  process.kill(process.pid, 'SIGKILL');
}

function end(): void {
  if (isEnding) return;
  isEnding = true;
  setTimeout(die, LAST_WORDS_MS);
  void Promise.resolve(run?.close()).finally(die);
}

process.on('message', (message: ToJobProcess) => {
  switch (message.type) {
    case 'start':
      run = new JobRun(message, send);
      return;
    case 'lease':
      renewedAt = performance.now();
      return send({ type: 'alive' });
    case 'stop':
      return end();
    default:
      return run?.post(message);
  }
});

process.on('disconnect', die);
if (!process.connected) die();
// A terminal or a service manager signals all processes at once, and this one is needed for the last checkpoint.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);

setInterval(() => {
  if (isEnding) return;
  // By now the job may run elsewhere. Postgres would refuse this attempt's commits, but a webhook or a socket would not.
  if (performance.now() - renewedAt > LEASE_MS) {
    run?.fail(
      passingFailure('outage', 'The task manager lost its lease: it was paused, or cut off from Postgres.'),
    );
    return end();
  }
  run?.check(CHECK_MS);
}, CHECK_MS);
