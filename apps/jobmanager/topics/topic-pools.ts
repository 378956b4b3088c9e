import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { JobManagerSettings } from '#host/settings.js';
import { Postgres } from '#storage/database/postgres.js';
import { SETTINGS } from '../tokens.js';

/** Appends and reads have connections of their own, so that a flood of one starves neither the other nor checkpoints. */
@Injectable()
export class TopicPools implements OnApplicationShutdown {
  readonly appends: Postgres;
  readonly reads: Postgres;

  constructor(@Inject(SETTINGS) { databaseUrl }: JobManagerSettings) {
    this.appends = new Postgres(databaseUrl, { name: 'appends', maxConnections: 4 });
    this.reads = new Postgres(databaseUrl, { name: 'reads', maxConnections: 4 });
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all([this.appends.close(), this.reads.close()]);
  }
}
