import type { Outlet } from './outlet.js';
import type { SinkRunner } from './sink-runner.js';
import { ChainedStep } from './stateless.js';

export class SinkStep extends ChainedStep {
  override readonly readsOnly = true;

  constructor(
    outlet: Outlet,
    private readonly runner: SinkRunner,
  ) {
    super(outlet);
  }

  record(value: unknown, timestamp: number): void {
    const { runner, ledger } = this;
    runner.written = true;
    ledger.enter();
    try {
      runner.writer.write(value, timestamp);
    } catch (error) {
      return ledger.fail(error, value);
    }
    ledger.account.in++;
    ledger.account.passed++;
  }

  override watermark(watermark: number): void {
    if (watermark > this.outlet.currentWatermark) this.runner.writer.onWatermark?.(watermark);
    super.watermark(watermark);
  }

  override idle(idle: boolean): void {
    this.runner.writer.onIdle?.(idle);
    super.idle(idle);
  }

  override end(): void {
    this.watermark(Infinity);
    super.end();
  }
}
