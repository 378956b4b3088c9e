import { setTimeout as sleep } from 'node:timers/promises';
import type { Command, Inspection, InspectionAnswer, Report } from './protocol.js';
import type { AnyQueue, Processor, QueueBackend } from './queue-backend.js';

const REPORTS = 'reports';
const commandsOf = (taskManager: string): string => `commands-${taskManager}`;

/** Messages that wait for a backend that is down. Further ones are dropped, like any that is lost. */
const MAX_UNSENT = 2000;
/** Fewer than a worker handles at once. */
const MAX_INSPECTIONS = 8;
const INSPECTION_TIMEOUT_MS = 5000;
const ANSWER_POLL_MS = 15;
const RELISTEN_MS = 500;
const CLOSE_TIMEOUT_MS = 1000;

/** Messages travel as text, since the `jsonb` of the Postgres backend refuses a NUL in a user's key or error. */
const encode = (message: object): { json: string } => ({ json: JSON.stringify(message) });
const decode = <T>(data: unknown): T => JSON.parse((data as { json: string }).json) as T;

export interface CommandHandler {
  command(command: Command): void;
  /** Has to settle within a few seconds. */
  inspect(inspection: Inspection): Promise<InspectionAnswer>;
}

export interface Subscription {
  close(): Promise<void>;
}

/**
 * The BullMQ queues of an installation: one of commands for each task manager, and one of reports, which only
 * the leader reads. Sending never waits and never throws: see the protocol for why a message may be lost.
 */
export class Mailboxes {
  private readonly queues = new Map<string, AnyQueue>();
  private readonly subscriptions = new Set<Subscription>();
  private readonly unsent = new Set<Promise<unknown>>();
  private inspections = 0;
  private closed = false;

  constructor(
    private readonly backend: QueueBackend,
    /** Told of faults of the backend, which are all retried. */
    private readonly onError: (error: unknown) => void,
  ) {}

  command(taskManager: string, command: Command): void {
    this.send(commandsOf(taskManager), command);
  }

  report(report: Report): void {
    this.send(REPORTS, report);
  }

  onCommands(taskManager: string, handler: CommandHandler): Subscription {
    return this.listen(commandsOf(taskManager), async ({ data }) => {
      const message = decode<Command | Inspection>(data);
      return message.type === 'inspect' ? encode(await handler.inspect(message)) : handler.command(message);
    });
  }

  onReports(handler: (report: Report) => void): Subscription {
    return this.listen(REPORTS, async ({ data }) => handler(decode<Report>(data)));
  }

  /** The answer is the result of the BullMQ job, so that any job manager can ask without a queue of its own. */
  async inspect(taskManager: string, inspection: Inspection): Promise<InspectionAnswer> {
    if (this.inspections >= MAX_INSPECTIONS)
      return { type: 'unavailable', reason: `${MAX_INSPECTIONS} other questions are waiting for an answer.` };
    const deadline = Date.now() + INSPECTION_TIMEOUT_MS;
    const ask = async (): Promise<InspectionAnswer | undefined> => {
      const queue = this.queue(commandsOf(taskManager));
      const { id } = await queue.add('inspect', encode(inspection), {
        removeOnComplete: { count: 64, age: 60 },
      });
      while (id !== undefined && Date.now() < deadline) {
        await sleep(ANSWER_POLL_MS);
        const job = await queue.getJob(id);
        if (job?.returnvalue) return decode<InspectionAnswer>(job.returnvalue);
      }
      return undefined;
    };
    this.inspections++;
    const answer = await within(
      INSPECTION_TIMEOUT_MS,
      ask()
        .catch((error: unknown) => void this.onError(error))
        .finally(() => this.inspections--),
    );
    return answer ?? { type: 'unavailable', reason: 'The task manager did not answer.' };
  }

  /** Removes the queue of a task manager that has gone. It comes back by itself if the task manager does. */
  async discard(taskManager: string): Promise<void> {
    const name = commandsOf(taskManager);
    const queue = this.queue(name);
    try {
      await queue.obliterate({ force: true });
    } finally {
      this.forget(name, queue);
    }
  }

  /** Gives what is unsent a moment to leave, then closes the backend. */
  async close(): Promise<void> {
    this.closed = true;
    await within(CLOSE_TIMEOUT_MS, Promise.all(this.unsent));
    await Promise.all([...this.subscriptions].map((subscription) => subscription.close()));
    await within(
      CLOSE_TIMEOUT_MS,
      Promise.allSettled([...this.queues.values()].map((queue) => queue.close())),
    );
    await within(CLOSE_TIMEOUT_MS, this.backend.close());
  }

  private send(name: string, message: Command | Report): void {
    if (this.closed || this.unsent.size >= MAX_UNSENT) return;
    const queue = this.queue(name);
    const sending: Promise<unknown> = queue
      .add(message.type, encode(message), { removeOnComplete: true, removeOnFail: true })
      .catch((error: unknown) => {
        // A queue whose first connection failed stays broken.
        this.forget(name, queue);
        this.onError(error);
      })
      .finally(() => this.unsent.delete(sending));
    this.unsent.add(sending);
  }

  private queue(name: string): AnyQueue {
    let queue = this.queues.get(name);
    if (!queue) {
      queue = this.backend.queue(name, this.onError);
      this.queues.set(name, queue);
      // Removing a queue begins by pausing it, and whoever began may have died.
      if (name !== REPORTS) queue.resume().catch(this.onError);
    }
    return queue;
  }

  private forget(name: string, queue: AnyQueue): void {
    if (this.queues.get(name) !== queue) return;
    this.queues.delete(name);
    queue.close().catch(this.onError);
  }

  private listen(name: string, processor: Processor): Subscription {
    let worker = this.backend.worker(name, processor, this.onError);
    const subscription: Subscription = {
      close: async () => {
        if (this.subscriptions.delete(subscription))
          await within(CLOSE_TIMEOUT_MS, worker.close(true).catch(this.onError));
      },
    };
    // Like a queue, a worker does not get over a first connection that failed.
    const replaceIfBroken = async (): Promise<void> => {
      try {
        await worker.waitUntilReady();
      } catch (error) {
        this.onError(error);
        worker.close(true).catch(this.onError);
        await sleep(RELISTEN_MS);
        if (!this.subscriptions.has(subscription)) return;
        worker = this.backend.worker(name, processor, this.onError);
        void replaceIfBroken();
      }
    };
    this.subscriptions.add(subscription);
    void replaceIfBroken();
    return subscription;
  }
}

/** Stops waiting after `ms`: a call to Redis waits for as long as Redis is down. */
async function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), ms)));
  return Promise.race([work, timeout]).finally(() => clearTimeout(timer));
}
