import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { JobManagerSettings } from '#host/settings.js';
import { Postgres } from '#storage/database/postgres.js';
import { SETTINGS } from '../tokens.js';

const LIMITS = { maxConnections: 4, queryTimeoutMs: 60_000 };

/** Appends and reads have connections of their own, so that a flood of one starves neither the other nor checkpoints. */
@Injectable()
export class TopicPools implements OnApplicationShutdown {
  readonly appends: Postgres;
  readonly reads: Postgres;

  constructor(@Inject(SETTINGS) { databaseUrl }: JobManagerSettings) {
    this.appends = new Postgres(databaseUrl, { name: 'appends', ...LIMITS });
    this.reads = new Postgres(databaseUrl, { name: 'reads', ...LIMITS });
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all([this.appends.close(), this.reads.close()]);
  }
}
