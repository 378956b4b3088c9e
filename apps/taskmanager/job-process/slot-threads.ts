import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import type { Bundle } from '#jobfile/bundle.js';
import type { AttemptFailure } from '#messaging/protocol.js';
import { codeOf } from '#storage/database/failures.js';
import type { Deployment } from '#storage/jobs/deployment.js';
import { failureOf, outOfMemory, passingFailure } from '../attempts/failure.js';
import type { FromThread, ThreadData, ToThread } from '../slot-thread/messages.js';
import type { Start } from './messages.js';
import { StallWatch } from './stall-watch.js';

/** Twice as much makes a slot about 5% faster, and 32 MB larger. */
const YOUNG_GENERATION_MB = 48;

export interface ThreadListener {
  message(subtask: number, message: FromThread): void;
  fail(failure: AttemptFailure): void;
}

interface Thread {
  readonly worker: Worker;
  readonly stalls: StallWatch;
  /** Resolves when there is nothing more to wait for from it. */
  readonly ended: Promise<void>;
  isStalled?: boolean;
}

/** A thread for each local subtask, with a `MessagePort` between every two. */
export class SlotThreads {
  private readonly threads = new Map<number, Thread>();

  constructor(
    private readonly start: Start,
    deployment: Deployment,
    private readonly listener: ThreadListener,
  ) {
    const { jobId, attempt, placement, firstCheckpoint, drain } = start.deploy;
    const { plan, restore } = deployment;
    for (const [subtask, neighbours] of connectAll(start.subtasks)) {
      const stalls = new StallWatch(plan);
      const assignment = { jobId, attempt, subtask, parallelism: placement.length, firstCheckpoint, restore };
      const data = {
        bundle: deployment.bundle as unknown as Bundle,
        plan,
        assignment,
        drain,
        neighbours,
        pulse: stalls.pulse,
      };
      this.threads.set(subtask, { ...this.spawn(data), stalls });
    }
  }

  post(subtask: number, message: ToThread, transfer?: ArrayBuffer[]): void {
    this.threads.get(subtask)?.worker.postMessage(message, transfer);
  }

  postAll(message: ToThread): void {
    for (const { worker } of this.threads.values()) worker.postMessage(message);
  }

  checkStalls(intervalMs: number): void {
    for (const thread of this.threads.values()) {
      const failure = thread.stalls.check(intervalMs);
      if (!failure) continue;
      thread.isStalled = true;
      this.listener.fail(failure);
    }
  }

  /** Lets sources and sinks free what they hold. It may never resolve. */
  async close(): Promise<void> {
    this.postAll({ type: 'close' });
    await Promise.all(
      [...this.threads.values()].flatMap(({ ended, isStalled }) => (isStalled ? [] : [ended])),
    );
  }

  private spawn(data: ThreadData): Pick<Thread, 'worker' | 'ended'> {
    const { memoryBytes } = this.start;
    const worker = new Worker(new URL('../slot-thread/main.js', import.meta.url), {
      workerData: data,
      transferList: [...data.neighbours.values()],
      resourceLimits: {
        maxYoungGenerationSizeMb: YOUNG_GENERATION_MB,
        maxOldGenerationSizeMb: memoryBytes / 2 ** 20,
      },
    });
    worker.on('error', (error) =>
      this.listener.fail(
        codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY' ? outOfMemory(memoryBytes) : failureOf(error),
      ),
    );
    const ended = new Promise<void>((resolve) => {
      worker.on('message', (message: FromThread) =>
        message.type === 'closed' ? resolve() : this.listener.message(data.assignment.subtask, message),
      );
      worker.on('exit', (code) => {
        const message = `A slot's thread ended with code ${code}. A job must not call process.exit().`;
        this.listener.fail(passingFailure('crash', message));
        resolve();
      });
    });
    return { worker, ended };
  }
}

function connectAll(subtasks: readonly number[]): Map<number, Map<number, MessagePort>> {
  const ports = new Map<number, Map<number, MessagePort>>();
  for (const subtask of subtasks) {
    const own = new Map<number, MessagePort>();
    for (const [earlier, its] of ports) {
      const { port1, port2 } = new MessageChannel();
      own.set(earlier, port1);
      its.set(subtask, port2);
    }
    ports.set(subtask, own);
  }
  return ports;
}
