// The child process of `planBundle`. The job is loaded in a worker thread, so that the main thread can watch the
// memory and notice the parent's death even while the job's code loops for ever.
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { messageOf } from '#core/errors.js';
import type { Bundle } from './bundle.js';
import type { PlanningAnswer, PlanningRequest } from './plan-bundle.js';

const MEMORY_CHECK_MS = 20;

function supervise({ bundle, limits }: PlanningRequest): void {
  const answer = (message: PlanningAnswer): void => void process.send?.(message);
  const worker = new Worker(new URL(import.meta.url), { workerData: bundle });
  worker.on('message', answer);
  worker.on('error', (error: NodeJS.ErrnoException) =>
    answer(
      error?.code === 'ERR_WORKER_OUT_OF_MEMORY'
        ? { type: 'out-of-memory' }
        : { type: 'refused', message: messageOf(error) },
    ),
  );
  worker.on('exit', () =>
    answer({
      type: 'refused',
      message:
        'The job stopped while it was being loaded. It calls process.exit, or awaits what never comes.',
    }),
  );
  // A heap limit would miss buffers and typed arrays.
  setInterval(() => {
    if (process.memoryUsage.rss() > limits.memoryMb * 2 ** 20) answer({ type: 'out-of-memory' });
  }, MEMORY_CHECK_MS);
}

async function plan(bundle: Bundle): Promise<PlanningAnswer> {
  const { loadBundle } = await import('./load-bundle.js');
  try {
    return { type: 'planned', plan: (await loadBundle(bundle))().plan };
  } catch (error) {
    return { type: 'refused', message: messageOf(error) };
  }
}

if (isMainThread) {
  process.on('message', supervise);
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
} else {
  parentPort?.postMessage(await plan(workerData as Bundle));
}
