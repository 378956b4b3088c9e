import type { Collector, OutputTag, ProcessContext } from '../api/functions.js';
import type { Outlet } from './outlet.js';

/** The context and the collector that users' functions are given. One serves all calls of a step. */
export class Emitter implements ProcessContext {
  /** The timestamp that results get, or `NaN`. */
  time = NaN;
  readonly out: Collector<unknown>;

  constructor(
    private readonly outlet: Outlet,
    readonly currentWatermark: () => number,
  ) {
    this.out = { collect: (value) => outlet.emitShared(value, this.time) };
  }

  get timestamp(): number | undefined {
    return Number.isNaN(this.time) ? undefined : this.time;
  }

  // These are fields, so that they also work when taken out of the context.
  readonly output = <S>(tag: OutputTag<S>, value: S): void =>
    void this.outlet.emitSide(tag.name, value, this.time);
  readonly currentProcessingTime = (): number => this.outlet.ledger.task.now();
}
