import type { Sink, SinkContext, SinkWriter } from '#core/connector/sink.js';
import { copyWherePossible } from '#core/encoding/copy.js';
import { JobError } from '#core/errors.js';

export interface CustomSinkContext {
  readonly subtask: number;
  /** Aborted when the job stops. */
  readonly signal: AbortSignal;
}

type Write<T> = (record: T, context: CustomSinkContext) => unknown;

/**
 * Calls a function for each record, at least once and in order. If it returns a promise, the next call and the
 * next checkpoint wait for it. For exactly once, implement `Sink` with its two-phase commit.
 */
export function customSink<T>(write: Write<T>): Sink<T> {
  if (typeof write !== 'function')
    throw new JobError('sinks.custom needs a function that takes each record.');
  return { description: { connector: 'custom' }, open: (context) => new FunctionWriter(write, context) };
}

class FunctionWriter<T> implements SinkWriter<T> {
  readonly mayReject = true;
  /** Settles when the last record's call has. The input pauses until then, so it is at most one batch long. */
  private pending: Promise<void> | undefined;
  private readonly given: CustomSinkContext;

  constructor(
    private readonly call: Write<T>,
    private readonly context: SinkContext,
  ) {
    this.given = { subtask: context.subtask, signal: context.signal };
  }

  write(shared: T): void {
    const { call, given } = this;
    const record = copyWherePossible(shared);
    if (this.pending)
      return this.await(record, this.pending, () => (given.signal.aborted ? undefined : call(record, given)));
    const result = call(record, given) as Partial<PromiseLike<unknown>> | undefined;
    if (typeof result?.then === 'function') this.await(record, Promise.resolve(), () => result);
  }

  flush(): Promise<void> | undefined {
    return this.pending;
  }

  async prepareCommit(): Promise<undefined> {
    await this.pending;
  }

  private await(record: T, previous: Promise<void>, start: () => unknown): void {
    const done = previous.then(async () => {
      try {
        await start();
      } catch (error) {
        this.context.reject(record, error);
      }
      if (this.pending === done) this.pending = undefined;
    });
    done.catch(() => {}); // `flush` hands the failure on.
    this.pending = done;
  }
}
