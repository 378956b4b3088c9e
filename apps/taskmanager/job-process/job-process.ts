import { type ChildProcess, fork } from 'node:child_process';
import { messageOf } from '#core/errors.js';
import type { SlotCommand } from '#core/runtime/ports.js';
import type { InspectRequest } from '#core/runtime/status.js';
import type { Logger } from '#host/logger.js';
import type { AttemptFailure, InspectionAnswer } from '#messaging/protocol.js';
import { HEARTBEAT_MS, LEASE_MS } from '#storage/cluster/leases.js';
import type { Postgres } from '#storage/database/postgres.js';
import type { AttemptNews, LocalSlots } from '../attempts/attempt.js';
import { outOfMemory, passingFailure } from '../attempts/failure.js';
import type { FromJobProcess, Start, ToJobProcess } from './messages.js';

const STOP_MS = 2000;
/** One that is out of memory goes on growing for as long as it lives. */
const STOP_OUT_OF_MEMORY_MS = 200;
/** A job that is slow to open its sources, or has much to restore, keeps no other from starting after this. */
const TURN_MS = 3000;
const INSPECT_MS = 3000;
const KEPT_ERROR_OUTPUT = 8192;

export interface JobProcessOptions {
  readonly start: Start;
  /** The end of the job's earlier process. Two attempts must not write the same files, or hold the same state, at once. */
  readonly after: Promise<void> | undefined;
  /** Runs `start` when few enough others are starting. */
  takeTurn(start: () => Promise<unknown>): unknown;
  readonly postgres: Pick<Postgres, 'listen'>;
  readonly logger: Logger;
  tell(news: AttemptNews): void;
}

/** The task manager's end of the child process that runs an attempt's slots. */
export class JobProcess implements LocalSlots {
  readonly ended: Promise<void>;
  private child: ChildProcess | undefined;
  private readonly early: ToJobProcess[] = [];
  private readonly inspections = new Map<number, (answer: InspectionAnswer) => void>();
  private readonly channels = new Map<string, () => void>();
  private calls = 0;
  /** Counted from its first answer. A start may be slow on a busy machine, and the leader limits how slow. */
  private unansweredLeases: number | undefined;
  private failure: AttemptFailure | undefined;
  private isStopped = false;
  private endTurn = (): void => undefined;

  constructor(private readonly options: JobProcessOptions) {
    this.ended = Promise.resolve(options.after)
      .then(() => this.runInTurn())
      .catch((error: unknown) =>
        this.fail(passingFailure('crash', `The job's process could not be started: ${messageOf(error)}`)),
      );
  }

  command(command: SlotCommand): void {
    this.send({ type: 'command', command });
  }

  inspect(subtask: number, request: InspectRequest): Promise<InspectionAnswer> {
    const call = this.calls++;
    this.send({ type: 'inspect', call, subtask, request });
    return new Promise<InspectionAnswer>((resolve) => {
      this.inspections.set(call, resolve);
      setTimeout(resolve, INSPECT_MS, {
        type: 'unavailable',
        reason: 'The slot is too busy to answer.',
      }).unref();
    }).finally(() => this.inspections.delete(call));
  }

  /** Lets the process run for one more lease, and finds out if it has stopped answering. */
  renewLease(): void {
    if (!this.child) return;
    this.send({ type: 'lease' });
    if (this.unansweredLeases !== undefined && ++this.unansweredLeases * HEARTBEAT_MS > LEASE_MS) {
      this.fail(passingFailure('crash', `The job's process did not answer for ${LEASE_MS / 1000} s.`));
    }
  }

  stop(): void {
    this.isStopped = true;
    this.send({ type: 'stop' });
    const graceMs = this.failure?.cause === 'out-of-memory' ? STOP_OUT_OF_MEMORY_MS : STOP_MS;
    setTimeout(() => this.child?.kill('SIGKILL'), graceMs).unref();
  }

  private async runInTurn(): Promise<void> {
    this.endTurn = await new Promise<() => void>((begin) =>
      this.options.takeTurn(() => new Promise<void>((end) => begin(end))),
    );
    setTimeout(this.endTurn, TURN_MS).unref();
    try {
      if (!this.isStopped) await this.run();
    } finally {
      this.endTurn();
    }
  }

  private async run(): Promise<void> {
    const { start, logger } = this.options;
    const child = fork(new URL('main.js', import.meta.url), [start.deploy.jobId], {
      // Records in flight outlive a collection, from which V8 would conclude that their kind lives long.
      execArgv: ['--no-allocation-site-pretenuring'],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    const closed = new Promise<string>((resolve, reject) => {
      child.on('error', reject);
      child.once('exit', (code, signal) => {
        const done = (): void => resolve(signal ?? `code ${code}`);
        // Its last words may still be in the pipe, which a process that the job started may also hold open.
        child.once('close', done);
        setTimeout(done, 100).unref();
      });
    });
    let errorOutput = '';
    child.stderr?.on(
      'data',
      (chunk) => (errorOutput = `${errorOutput}${String(chunk)}`.slice(-KEPT_ERROR_OUTPUT)),
    );
    child.on('message', (message: FromJobProcess) => this.hear(message));
    if (child.pid !== undefined) {
      this.child = child;
      for (const message of [start, ...this.early.splice(0)]) this.send(message);
      logger.info({ subtasks: start.subtasks, jobPid: child.pid }, 'Attempt started');
    }

    const how = await closed;
    for (const stopListening of this.channels.values()) stopListening();
    if (errorOutput.includes('out of memory')) this.fail(outOfMemory(start.memoryBytes));
    const hint = how === 'SIGKILL' ? 'The system does that when the machine is out of memory.' : errorOutput;
    this.fail(passingFailure('crash', `The job's process ended with ${how}. ${hint}`.trim()));
    logger.info('Attempt ended');
  }

  private hear(message: FromJobProcess): void {
    switch (message.type) {
      case 'news':
        this.endTurn();
        return message.news.type === 'failed'
          ? this.fail(message.news.failure)
          : this.options.tell(message.news);
      case 'alive':
        this.unansweredLeases = 0;
        return;
      case 'warning':
        return this.options.logger.warn(message.message);
      case 'inspected':
        return this.inspections.get(message.call)?.(message.answer);
      case 'listen':
        return this.listen(message.channel);
    }
  }

  /** Each new listener is owed one call without a payload: see `Listener`. */
  private listen(channel: string): void {
    const notify = (payload?: string): void => this.send({ type: 'notification', channel, payload });
    if (this.channels.has(channel)) notify();
    else this.channels.set(channel, this.options.postgres.listen(channel, notify));
  }

  private fail(failure: AttemptFailure): void {
    if (this.isStopped) return;
    this.failure = failure;
    this.options.logger.warn(
      { cause: failure.cause, node: failure.node },
      `Attempt failed: ${failure.message}`,
    );
    this.options.tell({ type: 'failed', failure });
  }

  private send(message: ToJobProcess): void {
    // An error means that the process has ended, which `run` deals with.
    if (this.child) this.child.send(message, () => undefined);
    else this.early.push(message);
  }
}
