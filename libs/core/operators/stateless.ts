import type { KeyedProcessContext, ProcessContext } from '../api/functions.js';
import { copyWherePossible } from '../encoding/copy.js';
import { JobError } from '../errors.js';
import type { ProcessSpec } from '../graph/graph.js';
import { Emitter } from './emitter.js';
import type { Ledger } from './ledger.js';
import type { Input, Outlet } from './outlet.js';

/** A step that is called by the one before it, and passes time on as it comes. */
export abstract class ChainedStep implements Input {
  readonly readsOnly: boolean = false;
  protected readonly ledger: Ledger;

  constructor(protected readonly outlet: Outlet) {
    this.ledger = outlet.ledger;
  }

  /** `input` tells the two sides of `connect` apart. */
  abstract record(value: unknown, timestamp: number, input?: number): void;

  watermark(watermark: number): void {
    this.outlet.watermark(watermark);
  }

  idle(idle: boolean): void {
    this.outlet.idle(idle);
  }

  end(): void {
    this.outlet.end();
  }
}

export class MapStep extends ChainedStep {
  constructor(
    outlet: Outlet,
    private readonly functions: readonly ((value: unknown) => unknown)[],
  ) {
    super(outlet);
  }

  record(value: unknown, timestamp: number, input = 0): void {
    const transform = this.functions[input]!;
    let result: unknown;
    this.ledger.enter();
    try {
      result = refusePromise(transform(value));
    } catch (error) {
      return this.ledger.reject(error, value);
    }
    this.ledger.took('passed');
    this.outlet.emit(result, timestamp);
  }
}

export class FlatMapStep extends ChainedStep {
  constructor(
    outlet: Outlet,
    private readonly functions: readonly ((value: unknown) => Iterable<unknown>)[],
  ) {
    super(outlet);
  }

  record(value: unknown, timestamp: number, input = 0): void {
    const expand = this.functions[input]!;
    let results: unknown[];
    this.ledger.enter();
    try {
      // All are made before any is emitted, so that a record which throws halfway leaves nothing behind.
      const made = expand(value);
      results = Array.isArray(made) ? made : Array.from(made, copyWherePossible);
    } catch (error) {
      return this.ledger.reject(error, value);
    }
    this.ledger.took('passed');
    for (let i = 0; i < results.length; i++) this.outlet.emitShared(results[i], timestamp);
  }
}

export class FilterStep extends ChainedStep {
  constructor(
    outlet: Outlet,
    private readonly keep: (value: unknown) => unknown,
  ) {
    super(outlet);
  }

  record(value: unknown, timestamp: number): void {
    const { keep } = this;
    let kept: unknown;
    this.ledger.enter();
    try {
      kept = refusePromise(keep(value));
    } catch (error) {
      return this.ledger.reject(error, value);
    }
    this.ledger.took(kept ? 'passed' : 'filtered');
    if (kept) this.outlet.emit(value, timestamp);
  }
}

export class ProcessStep extends ChainedStep {
  private readonly emitter: Emitter;

  constructor(
    outlet: Outlet,
    private readonly spec: ProcessSpec,
  ) {
    super(outlet);
    this.emitter = new Emitter(outlet, () => outlet.currentWatermark);
  }

  record(value: unknown, timestamp: number, input = 0): void {
    const { emitter } = this;
    emitter.time = timestamp;
    this.ledger.enter();
    try {
      this.spec.elements[input]!(
        value,
        emitter as ProcessContext as KeyedProcessContext<unknown>,
        emitter.out,
      );
    } catch (error) {
      return this.ledger.fail(error, value);
    }
    this.ledger.took('passed');
  }
}

function refusePromise(result: unknown): unknown {
  if (!(result instanceof Promise)) return result;
  result.catch(() => {}); // The job fails with the error below, whatever becomes of the call.
  throw new JobError(
    'The function returned a promise, which this step cannot wait for. Make the call in orderedWait or unorderedWait.',
  );
}
