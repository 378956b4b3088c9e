import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { JobError, messageOf } from '#core/errors.js';
import type { Bundle } from '#jobfile/bundle.js';
import type { RedisExchange } from '#messaging/exchange/redis-exchange.js';
import type { AttemptFailure } from '#messaging/protocol.js';
import { codeOf } from '#storage/database/failures.js';
import { Postgres } from '#storage/database/postgres.js';
import { InsightWriter } from '#storage/insight/insight-writer.js';
import { loadDeployment } from '#storage/jobs/deployment.js';
import { failureOf, outOfMemory, passingFailure } from '../attempts/failure.js';
import { type FromThread, type Query, type ToThread, withBuffers } from '../slot-thread/messages.js';
import type { FromJobProcess, Start } from './messages.js';
import { SlotThreads } from './slot-threads.js';

const MAX_CONNECTIONS = 4;
const CLOSE_SLOTS_MS = 1000;

/**
 * One attempt within its process. This thread runs none of the job's code, so it can always watch the slots, and it
 * does their talking to Postgres and Redis.
 */
export class JobRun {
  private readonly postgres: Postgres;
  private insight: InsightWriter | undefined;
  private exchange: RedisExchange | undefined;
  private threads: SlotThreads | undefined;
  /** What came for the threads before there were any. */
  private readonly early: ToThread[] = [];
  /** Keeps news in order while some of it waits for a status to be stored. */
  private told = Promise.resolve();
  private isOver = false;

  constructor(
    private readonly start: Start,
    private readonly send: (message: FromJobProcess) => void,
  ) {
    const name = `job ${start.deploy.jobId}`;
    this.postgres = new Postgres(start.databaseUrl, { name, maxConnections: MAX_CONNECTIONS });
    this.begin().catch((error: unknown) =>
      this.fail(error instanceof JobError ? failureOf(error) : passingFailure('outage', messageOf(error))),
    );
  }

  /** To every slot, or to the one that the message names. */
  post(message: ToThread): void {
    if (!this.threads) this.early.push(message);
    else if (message.type === 'inspect') this.threads.post(message.subtask, message);
    else this.threads.postAll(message);
  }

  /** Resident memory is what counts: a thread's own limit sees neither typed arrays nor the other threads. */
  check(intervalMs: number): void {
    if (process.memoryUsage.rss() > this.start.memoryBytes) this.fail(outOfMemory(this.start.memoryBytes));
    this.threads?.checkStalls(intervalMs);
  }

  fail(failure: AttemptFailure): void {
    if (this.isOver) return;
    this.isOver = true;
    this.insight?.log({ level: 'error', message: failure.message, node: failure.node });
    this.send({ type: 'news', news: { type: 'failed', failure } });
  }

  async close(): Promise<void> {
    this.isOver = true;
    await Promise.all([
      this.exchange?.close(),
      Promise.race([this.threads?.close(), sleep(CLOSE_SLOTS_MS)]).then(() => this.insight?.close()),
    ]);
    await this.postgres.close();
  }

  private async begin(): Promise<void> {
    const { jobId, attempt, placement } = this.start.deploy;
    const parallelism = placement.length;
    const [deployment, openExchange] = await Promise.all([
      loadDeployment(this.postgres, jobId, attempt),
      this.start.subtasks.length < parallelism ? this.loadExchange() : undefined,
    ]);
    if (this.isOver) return;
    if (!deployment) return this.send({ type: 'news', news: { type: 'over' } });

    // Relative paths then mean what they did to the job's author, if that was on this machine.
    const { baseDir } = deployment.bundle as unknown as Bundle;
    if (baseDir && existsSync(baseDir)) process.chdir(baseDir);
    this.insight = new InsightWriter(this.postgres, {
      ...{ jobId, attempt, parallelism, plan: deployment.plan, restored: deployment.restore !== undefined },
      onError: (error) => this.warn(`The job's status could not be stored: ${messageOf(error)}`),
    });
    this.threads = new SlotThreads(this.start, deployment, {
      message: (subtask, message) => this.hear(subtask, message),
      fail: (failure) => this.fail(failure),
    });
    this.exchange = openExchange?.();
    for (const message of this.early.splice(0)) this.post(message);
  }

  /** Only an attempt that spans task managers loads the Redis client. */
  private async loadExchange(): Promise<() => RedisExchange> {
    const { redis, deploy, subtasks } = this.start;
    if (!redis) throw new JobError('The job spans task managers, which needs REDIS_URL on each of them.');
    const { RedisExchange } = await import('#messaging/exchange/redis-exchange.js');
    return () =>
      new RedisExchange({
        ...{ ...redis, jobId: deploy.jobId, attempt: deploy.attempt },
        ...{ parallelism: deploy.placement.length, subtasks },
        receive: (from, to, bytes) => {
          // The bytes are a view of all that the socket read. Posting that view would copy all of it.
          const message = new Uint8Array(bytes);
          this.threads?.post(to, { type: 'batch', from, message }, [message.buffer]);
        },
        fail: (error) => this.fail(passingFailure('exchange', error.message)),
        warn: (error) => this.warn(`Redis cannot be reached: ${messageOf(error)}`),
      });
  }

  private hear(subtask: number, message: FromThread): void {
    switch (message.type) {
      case 'batch':
        return this.exchange?.send(subtask, message.to, message.message);
      case 'query':
        return void this.query(subtask, message);
      case 'status':
        return this.insight?.status(message.status);
      case 'log':
        return this.insight?.log({ ...message.line, subtask });
      case 'news': {
        const { news, status } = message;
        if (news.type === 'failed') return this.fail(news.failure);
        if (status) this.insight?.status(status);
        this.told = this.told.then(async () => {
          if (status) await this.insight?.flush();
          this.send({ type: 'news', news });
        });
        return;
      }
      case 'closed':
        return;
      default:
        return this.send(message);
    }
  }

  private async query(subtask: number, { call, text, parameters }: Query): Promise<void> {
    try {
      const rows = await this.postgres.query(text, parameters.map(withBuffers));
      this.threads?.post(subtask, { type: 'rows', call, rows });
    } catch (error) {
      this.threads?.post(subtask, { type: 'refused', call, message: messageOf(error), code: codeOf(error) });
    }
  }

  private warn(message: string): void {
    this.send({ type: 'warning', message });
  }
}
