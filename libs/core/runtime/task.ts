import type { DeadLetter, Sink } from '../connector/sink.js';
import { toJsonText } from '../encoding/json-text.js';
import { preview } from '../encoding/preview.js';
import { NodeError } from '../errors.js';
import type { EdgeWriter } from '../exchange/edge-writer.js';
import { SinkRunner } from '../operators/sink-runner.js';
import { Alarm } from '../time/alarm.js';
import type { Part, PartSnapshot, SlotHost, TaskHost } from './host.js';

/** How long output may wait for its frame to fill while the task has more to do. */
const LINGER_MS = 20;

export type TaskSnapshot = Promise<(PartSnapshot & { readonly node: string })[]>;

/**
 * A chain of steps that call each other, with a source or an exchange before it. A slot runs its tasks in turns,
 * and one that lacks credit just has nothing to do.
 */
export abstract class Task implements TaskHost {
  readonly parts: Part[] = [];
  readonly writers: EdgeWriter[] = [];
  readonly sinks: SinkRunner[] = [];
  busyMs = 0;
  /** What its last turn said. Senders have theirs first, so for a receiver this means that another turn will come. */
  hasMore = false;
  /** Set by the slot, which gathers its tasks' snapshots. */
  onBarrier: (checkpoint: number, snapshot: TaskSnapshot) => void = () => {};
  private pastBackpressureMs = 0;
  private blockedSince: number | undefined = undefined;
  private readonly late: SinkRunner;
  private readonly deadLetters: SinkRunner;
  private readonly tickers: { alarm: Alarm; intervalMs: number; tick: () => void }[] = [];
  private readonly linger: Alarm;
  private unflushed = false;

  constructor(
    readonly node: string,
    readonly slot: SlotHost,
  ) {
    const fail = (_record: unknown, error: unknown): void => slot.fail(error);
    this.late = this.addSink(node, 'late-events', slot.ports.lateEvents, fail);
    this.deadLetters = this.addSink(node, 'dead-letters', slot.ports.deadLetters, fail);
    this.linger = this.alarm();
  }

  /** Whether all input has been processed. */
  abstract get ended(): boolean;
  /** Does a bounded share of work, and says whether there may be more. */
  protected abstract work(): boolean;
  /** Sends a barrier that need not wait for credit. */
  protected sendDueBarrier(): void {}

  get backpressuredMs(): number {
    return this.pastBackpressureMs + (this.blockedSince === undefined ? 0 : this.now() - this.blockedSince);
  }

  /** Called in the first turn, when every part of the slot is open. */
  begin(): void {
    for (const { alarm, intervalMs } of this.tickers) alarm.ringBy(this.now() + intervalMs);
  }

  turn(): boolean {
    this.sendDueBarrier();
    for (const sink of this.sinks) sink.flush();
    if (this.isBlocked()) {
      // Other channels go on, and one of them may be waiting for a watermark that has not been sent.
      if (this.linger.take() !== undefined) this.flush(false);
      return false;
    }
    for (const { alarm, intervalMs, tick } of this.tickers) {
      if (alarm.take() === undefined || this.ended) continue;
      alarm.ringBy(this.now() + intervalMs);
      tick();
      this.wrote();
    }
    const more = this.work();
    for (const sink of this.sinks) sink.flush();
    if (this.linger.take() !== undefined) this.flush(false);
    return more;
  }

  addSink(
    node: string,
    part: string,
    sink: Sink<unknown>,
    reject: (record: unknown, error: unknown) => void,
  ): SinkRunner {
    const runner = new SinkRunner(node, part, sink, this.slot, reject);
    this.parts.push(runner);
    this.sinks.push(runner);
    return runner;
  }

  now(): number {
    return this.slot.clock.now();
  }

  listeningTime(): number {
    return this.now() - this.backpressuredMs - this.slot.stalledMs;
  }

  every(intervalMs: number, tick: () => void): void {
    this.tickers.push({ alarm: this.alarm(), intervalMs, tick });
  }

  origin(record: unknown): Omit<DeadLetter, 'reason' | 'node'> {
    try {
      toJsonText(record);
      return { value: record };
    } catch {
      return { value: preview(record) };
    }
  }

  deadLetter(letter: DeadLetter): void {
    this.deadLetters.written = true;
    this.deadLetters.writer.write(letter, NaN);
  }

  lateEvent(record: unknown, timestamp: number): void {
    this.late.written = true;
    this.late.writer.write(record, timestamp);
  }

  /** An alarm that wakes the slot, and ends with the task. */
  protected alarm(): Alarm {
    const alarm = new Alarm(this.slot.clock, () => this.slot.wake());
    this.parts.push({ node: this.node, close: () => alarm.close() });
    return alarm;
  }

  /** Says that output may be waiting in a frame. */
  protected wrote(): void {
    if (this.writers.length === 0) return;
    if (!this.unflushed) this.linger.ringBy(this.now() + LINGER_MS);
    this.unflushed = true;
  }

  /** With `all`, the task has nothing more to do, so nothing is held back for combining either. */
  protected flush(all: boolean): void {
    for (const writer of this.writers) writer.flush(all);
    this.unflushed = false;
  }

  protected greet(): void {
    for (const writer of this.writers) writer.greet();
  }

  protected get sinkHoldsBarrier(): boolean {
    for (const sink of this.sinks) sink.flush();
    return this.sinks.some((sink) => sink.holdsBarrier);
  }

  /** Passes a barrier on, and captures every part as it is now. */
  protected cut(checkpoint: number): void {
    for (const writer of this.writers) writer.barrier(checkpoint);
    const snapshots = this.parts.map(async (part) => {
      try {
        return { node: part.node, ...(await part.snapshot?.(checkpoint)) };
      } catch (error) {
        throw NodeError.of(part.node, error);
      }
    });
    this.onBarrier(checkpoint, Promise.all(snapshots));
  }

  protected isBlocked(): boolean {
    const blocked = this.writers.some((writer) => writer.blocked) || this.sinks.some((sink) => sink.blocked);
    if (blocked) this.blockedSince ??= this.now();
    else if (this.blockedSince !== undefined) {
      this.pastBackpressureMs = this.backpressuredMs;
      this.blockedSince = undefined;
    }
    return blocked;
  }
}
