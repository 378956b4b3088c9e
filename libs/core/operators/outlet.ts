import { copy, copyWherePossible } from '../encoding/copy.js';
import { NodeError } from '../errors.js';
import type { Part } from '../runtime/host.js';
import { toWatermarkValue, type NodeStatus } from '../runtime/status.js';
import type { TimeListener } from '../time/valve.js';
import type { Ledger } from './ledger.js';

/** Takes a stream, by plain calls. A record without a timestamp has `NaN`. */
export interface Input extends TimeListener {
  /** Whether it only reads a record, and is done with it when `record` returns. */
  readonly readsOnly: boolean;
  record(value: unknown, timestamp: number): void;
  /** The final watermark, after which nothing comes. */
  end(): void;
}

const NOWHERE: Pick<Input, 'record' | 'readsOnly'> = { readsOnly: true, record: () => {} };

/** Gives each branch that could change a record its own copy. */
class Branches {
  readonly readsOnly: boolean;
  private readonly inputs: readonly Input[];

  constructor(
    private readonly node: string,
    inputs: readonly Input[],
  ) {
    this.inputs = inputs.toSorted((a, b) => Number(b.readsOnly) - Number(a.readsOnly));
    this.readsOnly = inputs.every((input) => input.readsOnly);
  }

  record(value: unknown, timestamp: number): void {
    const { inputs } = this;
    for (let i = 0; i < inputs.length; i++)
      inputs[i]!.record(
        inputs[i]!.readsOnly || i === inputs.length - 1 ? value : this.copyOf(value),
        timestamp,
      );
  }

  private copyOf(value: unknown): unknown {
    try {
      return copy(value);
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
  }
}

/** Where a node's records and time go: to the steps chained after it, and to the shuffles that leave it. */
export class Outlet implements Part, TimeListener {
  readonly node: string;
  currentWatermark = -Infinity;
  private isIdle = false;
  private readonly main: typeof NOWHERE;
  private readonly sides = new Map<string | undefined, typeof NOWHERE>();
  private readonly all: readonly Input[];

  constructor(
    readonly ledger: Ledger,
    outputs: ReadonlyMap<string | undefined, readonly Input[]>,
  ) {
    this.node = ledger.node;
    for (const [name, inputs] of outputs)
      this.sides.set(name, inputs.length === 1 ? inputs[0]! : new Branches(this.node, inputs));
    this.main = this.sides.get(undefined) ?? NOWHERE;
    this.all = [...outputs.values()].flat();
  }

  /** Hands over a record that nothing else holds. */
  emit(value: unknown, timestamp: number): void {
    this.ledger.account.out++;
    this.main.record(value, timestamp);
  }

  /** Emits a record that the user's code may still hold. */
  emitShared(value: unknown, timestamp: number): void {
    this.emit(this.main.readsOnly ? value : copyWherePossible(value), timestamp);
  }

  /** False if nothing reads that side output. */
  emitSide(name: string, value: unknown, timestamp: number): boolean {
    const side = this.sides.get(name);
    side?.record(side.readsOnly ? value : copyWherePossible(value), timestamp);
    return side !== undefined;
  }

  emitLate(name: string, value: unknown, timestamp: number, discard = false): void {
    this.ledger.took('late');
    if (!this.emitSide(name, value, timestamp) && !discard) this.ledger.task.lateEvent(value, timestamp);
  }

  watermark(watermark: number): void {
    if (watermark <= this.currentWatermark) return;
    this.currentWatermark = watermark;
    for (let i = 0; i < this.all.length; i++) this.all[i]!.watermark(watermark);
  }

  idle(idle: boolean): void {
    if (idle === this.isIdle) return;
    this.isIdle = idle;
    for (const input of this.all) input.idle(idle);
  }

  end(): void {
    this.currentWatermark = Infinity;
    this.isIdle = false;
    for (const input of this.all) input.end();
  }

  status(): Partial<NodeStatus> {
    return { watermark: toWatermarkValue(this.currentWatermark), idle: this.isIdle };
  }
}
