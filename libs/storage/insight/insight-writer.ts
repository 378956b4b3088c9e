import type { JobPlan } from '#core/graph/plan.js';
import type { SlotStatus } from '#core/runtime/status.js';
import { pruneHistory } from './history.js';
import type { LogLine } from './logs.js';
import { appendLogs, pruneLogs, storableMessage } from './logs.js';
import type { Sql } from '../database/postgres.js';
import { pruneReports } from './reports.js';
import { pruneSamples } from './samples.js';
import { SlotOutbox } from './slot-outbox.js';

const GATHER_MS = 200;
const RETRY_MS = 2000;
const PRUNE_EVERY_MS = 60_000;
/** Printed lines that may wait for one write, and as many others. So at most 500 a second of each are kept. */
const MAX_WAITING_LINES = 100;

export interface InsightWriterOptions {
  readonly jobId: string;
  readonly attempt: number;
  readonly parallelism: number;
  readonly plan: JobPlan;
  /** Whether the attempt starts from a checkpoint or savepoint. */
  readonly restored: boolean;
  /** Hears of a failed write, once for each run of failures. The job is never held up by one. */
  onError(error: unknown): void;
}

/**
 * Puts what the slots of one attempt tell of themselves into Postgres, where any job manager can read it. Its
 * methods never throw or wait, it uses one connection at a time, and both its memory and its rows are bounded.
 */
export class InsightWriter {
  readonly #slots = new Map<number, SlotOutbox>();
  #lines: LogLine[] = [];
  #waiting = { print: 0, other: 0 };
  #timer: NodeJS.Timeout | undefined;
  #writing = Promise.resolve();
  #prunedAt = -Infinity;
  #isFailing = false;
  #isClosed = false;

  constructor(
    private readonly sql: Sql,
    private readonly options: InsightWriterOptions,
  ) {}

  /** Call it as soon as a slot is running, then about once a second, and once more when it has stopped. */
  status(status: SlotStatus): void {
    const { jobId, attempt, parallelism, plan, restored } = this.options;
    const { subtask } = status;
    const slot =
      this.#slots.get(subtask) ?? new SlotOutbox({ jobId, attempt, subtask, parallelism }, plan, restored);
    this.#slots.set(subtask, slot);
    slot.take(status);
    if (slot.isDue) this.#schedule(GATHER_MS);
  }

  log(line: LogLine): void {
    if (++this.#waiting[line.level === 'print' ? 'print' : 'other'] > MAX_WAITING_LINES) return;
    this.#lines.push({ ...line, message: storableMessage(line.message) });
    this.#schedule(GATHER_MS);
  }

  /** Writes what waits. Call it before saying that a job has ended, so that its final account is there to read. */
  flush(): Promise<void> {
    this.#writing = this.#writing.then(() => this.#write());
    return this.#writing;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.flush();
  }

  #schedule(delayMs: number): void {
    if (this.#timer || this.#isClosed) return;
    this.#timer = setTimeout(() => {
      void this.flush().then(() => {
        this.#timer = undefined;
        if (this.#lines.length > 0 || [...this.#slots.values()].some((slot) => slot.isDue))
          this.#schedule(this.#isFailing ? RETRY_MS : GATHER_MS);
      });
    }, delayMs).unref();
  }

  async #write(): Promise<void> {
    try {
      for (const slot of this.#slots.values()) await slot.write(this.sql);
      await this.#writeLines();
      await this.#prune();
      this.#isFailing = false;
    } catch (error) {
      if (!this.#isFailing) this.options.onError(error);
      this.#isFailing = true;
    }
  }

  async #writeLines(): Promise<void> {
    if (this.#lines.length === 0) return;
    const lines = [...this.#lines];
    const taken = { ...this.#waiting };
    const note: LogLine[] = [];
    const leftOut = taken.print + taken.other - lines.length;
    if (leftOut > 0)
      note.push({
        level: taken.other > MAX_WAITING_LINES ? 'warn' : 'print',
        message: `… ${leftOut} lines were left out, as they came too fast. Write to a topic to keep them all.`,
      });
    await appendLogs(this.sql, this.options.jobId, this.options.attempt, [...lines, ...note]);
    this.#lines = this.#lines.slice(lines.length);
    this.#waiting = { print: this.#waiting.print - taken.print, other: this.#waiting.other - taken.other };
  }

  async #prune(): Promise<void> {
    if (!this.#slots.has(0) && this.#slots.size > 0) return;
    if (performance.now() - this.#prunedAt < PRUNE_EVERY_MS) return;
    this.#prunedAt = performance.now();
    for (const prune of [pruneReports, pruneHistory, pruneSamples, pruneLogs])
      await prune(this.sql, this.options.jobId);
  }
}
