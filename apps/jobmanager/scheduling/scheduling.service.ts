import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { OnApplicationBootstrap, OnApplicationShutdown } from '@nestjs/common';
import { systemClock } from '#core/time/clock.js';
import type { Logger } from '#host/logger.js';
import type { JobManagerSettings } from '#host/settings.js';
import { Mailboxes } from '#messaging/mailboxes.js';
import { resign } from '#storage/cluster/members.js';
import { Postgres } from '#storage/database/postgres.js';
import { PostgresLeaderStore } from '#storage/jobs/postgres-leader-store.js';
import { LOGGER, SETTINGS } from '../tokens.js';
import { logTransition, warnSparingly } from './journal.js';
import { Leadership } from './leadership.js';

/** Plugs Postgres, BullMQ and the system's clock into this job manager's `Leadership`. */
@Injectable()
export class SchedulingService implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly id = randomUUID();
  /** Pools of their own, so that a flood of requests delays neither a checkpoint nor the lease. */
  private readonly postgres: Postgres;
  private readonly leaseConnection: Postgres;
  private readonly leadership: Leadership;

  constructor(
    @Inject(SETTINGS) { databaseUrl, redisUrl }: JobManagerSettings,
    @Inject(LOGGER) logger: Logger,
    private readonly mailboxes: Mailboxes,
  ) {
    this.postgres = new Postgres(databaseUrl, { name: 'leader', maxConnections: 6 });
    this.leaseConnection = new Postgres(databaseUrl, { name: 'leader lease', maxConnections: 1 });
    this.leadership = new Leadership({
      clock: systemClock,
      store: new PostgresLeaderStore(this.postgres, this.leaseConnection, this.id),
      spanning: redisUrl !== undefined,
      send: (taskManager, command) => mailboxes.command(taskManager, command),
      listen: (receive) => {
        const subscription = mailboxes.onReports(receive);
        return () => void subscription.close();
      },
      discard: (taskManager) => mailboxes.discard(taskManager),
      saved: (before, transition) => logTransition(logger, before, transition),
      failed: warnSparingly(logger, 'Scheduling is held up'),
      leading: (epoch) =>
        logger.info(
          { epoch },
          epoch === undefined ? 'This job manager leads no more' : 'This job manager leads',
        ),
    });
  }

  /** Whether this job manager was the leader when it last looked. */
  get leads(): boolean {
    return this.leadership.leads;
  }

  /** Tells the leader, wherever it is, that a request has been stored. */
  wakeLeader(): void {
    if (this.leads) this.leadership.wake();
    else this.mailboxes.report({ type: 'wake' });
  }

  onApplicationBootstrap(): void {
    this.leadership.wake();
  }

  async onApplicationShutdown(): Promise<void> {
    await this.leadership.stop();
    await this.mailboxes.close();
    // If this fails, the lease runs out by itself.
    await resign(this.leaseConnection, this.id).catch(() => undefined);
    await Promise.all([this.postgres.close(), this.leaseConnection.close()]);
  }
}
