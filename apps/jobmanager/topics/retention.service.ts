import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import type { Logger } from '#host/logger.js';
import { isOutage } from '#storage/database/failures.js';
import { Postgres } from '#storage/database/postgres.js';
import { applyRetention } from '#storage/topics/retention.js';
import { Wakeup } from '#storage/topics/wakeup.js';
import { LOGGER } from '../tokens.js';

const INTERVAL_MS = 5000;

/** Applies retention from time to time. Every job manager does, so it needs no leader. */
@Injectable()
export class RetentionService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly wakeup = new Wakeup();
  private readonly stop = new AbortController();
  private running: Promise<void> | undefined;

  constructor(
    private readonly postgres: Postgres,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  onApplicationBootstrap(): void {
    this.running = this.run(this.stop.signal);
  }

  async onModuleDestroy(): Promise<void> {
    this.stop.abort();
    this.wakeup.ring();
    await this.running;
  }

  runSoon(): void {
    this.wakeup.ring();
  }

  private async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.wakeup.wait(INTERVAL_MS);
      if (signal.aborted) return;
      this.wakeup.reset();
      await applyRetention(this.postgres, signal).catch((err: unknown) =>
        this.logger[isOutage(err) ? 'debug' : 'error']({ err }, 'Retention failed, and will be tried again'),
      );
    }
  }
}
