import { createPostgresBackend, Queue, runMigrations, Worker } from 'bullmq';
import type { Job, QueueOptions, WorkerOptions } from 'bullmq';
import type { Redis } from 'ioredis';
import pg from 'pg';

/** The part of a BullMQ queue that is the same on both backends. */
export type AnyQueue = Pick<Queue<unknown, unknown>, 'add' | 'getJob' | 'resume' | 'obliterate' | 'close'>;
export type AnyWorker = Pick<Worker, 'close' | 'waitUntilReady'>;
export type Processor = (job: Job<unknown, unknown>) => Promise<unknown>;

/** Where BullMQ keeps its queues. */
export interface QueueBackend {
  queue(name: string, onError: (error: Error) => void): AnyQueue;
  worker(name: string, processor: Processor, onError: (error: Error) => void): AnyWorker;
  close(): Promise<void>;
}

/** Nobody reads the events, which BullMQ keeps 10,000 of by default. */
const QUEUE_OPTIONS = { streams: { events: { maxLen: 10 } } } satisfies Partial<QueueOptions>;

const WORKER_OPTIONS = {
  // A question that waits for its slot must not hold up the commands behind it.
  concurrency: 16,
  runRetryDelay: 250,
  drainDelay: 5,
  removeOnFail: { count: 0 },
} satisfies Partial<WorkerOptions>;

/**
 * Queues in Redis, under `prefix`. The connection is the backend's to close, and needs
 * `maxRetriesPerRequest: null`, as BullMQ's workers do.
 */
export function redisQueues(connection: Redis, prefix: string): QueueBackend {
  // The hash tag keeps the keys of a queue in one slot, which BullMQ's scripts need.
  const tagged = (name: string): string => `{${name}}`;
  return {
    queue: (name, onError) =>
      new Queue<unknown, unknown>(tagged(name), { ...QUEUE_OPTIONS, connection, prefix }).on(
        'error',
        onError,
      ),
    worker: (name, processor, onError) =>
      new Worker(tagged(name), processor, { ...WORKER_OPTIONS, connection, prefix }).on('error', onError),
    close: async () => connection.disconnect(),
  };
}

/** Queues in the schema `bullmq` of a Postgres database, which is created if need be. */
export async function postgresQueues(config: pg.PoolConfig): Promise<QueueBackend> {
  const pool = new pg.Pool({
    ...config,
    // A worker keeps one connection to listen on, and a process has one worker.
    max: 4,
    keepAlive: true,
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- The pool awaits it, which its types do not say.
    onConnect: async (client) => {
      await config.onConnect?.(client);
      // A lost message is repeated, so none has to wait for the disk.
      await client.query('SET search_path = bullmq; SET synchronous_commit = off');
    },
  });
  // A broken connection also fails the query that is using it, which is where it is handled.
  pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));
  // Each open queue listens to the pool.
  pool.setMaxListeners(0);
  try {
    const client = await pool.connect();
    await runMigrations(client).finally(() => client.release());
  } catch (error) {
    await pool.end();
    throw error;
  }
  return {
    queue: (name, onError) =>
      new Queue(name, { ...QUEUE_OPTIONS, connection: pool }, createPostgresBackend).on('error', onError),
    worker: (name, processor, onError) =>
      new Worker(name, processor, { ...WORKER_OPTIONS, connection: pool }, createPostgresBackend).on(
        'error',
        onError,
      ),
    close: () => pool.end(),
  };
}
