import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import pg from 'pg';
import { messageOf } from '#core/errors.js';
import { deregister, heartbeat } from '#storage/cluster/heartbeat.js';
import { HEARTBEAT_MS, LEASE_MS } from '#storage/cluster/leases.js';
import { connectionOptions } from '#storage/database/connection.js';
import type { Sql } from '#storage/database/postgres.js';
import { AttemptsService } from './attempts/attempts.service.js';
import { RESOURCES, type Resources } from './resources.js';

const RETRY_MS = 200;
const HAND_OVER_MS = 20_000;

/**
 * Keeps the task manager in the cluster, and takes it out in good order. No job's code or data passes through this
 * process, and the heartbeat has a connection of its own, so no amount of work delays it.
 */
@Injectable()
export class LeaseService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly pool: pg.Pool;
  private readonly sql: Sql = {
    query: async <Row>(text: string, parameters: readonly unknown[] = []) =>
      (await this.pool.query(text, [...parameters])).rows as Row[],
  };
  private state: 'serving' | 'leaving' | 'gone' = 'serving';
  /** What the leader was last woken for. */
  private announced: string | undefined;
  private isFailing = false;
  private beating = Promise.resolve();
  private pause = new AbortController();

  constructor(
    @Inject(RESOURCES) private readonly resources: Resources,
    private readonly held: AttemptsService,
  ) {
    this.pool = new pg.Pool({
      ...connectionOptions(resources.jobs.databaseUrl, 'heartbeat'),
      max: 1,
      // A connection that has gone silent is replaced in time for another try.
      query_timeout: LEASE_MS / 3,
      connectionTimeoutMillis: LEASE_MS / 3,
    });
    // A closed connection is read as a crash unless a new one follows at once.
    this.pool.on('error', () => this.beatNow());
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.beat();
    this.beating = this.keepBeating();
  }

  /** The leader checkpoints each job that runs here and cancels it, to start it again elsewhere. */
  async onModuleDestroy(): Promise<void> {
    const { identity, logger, mailboxes } = this.resources;
    this.state = 'leaving';
    this.beatNow();
    const deadline = performance.now() + HAND_OVER_MS;
    const holdsWork = (): boolean => this.held.attempts.progress().some(({ failure }) => !failure);
    while (holdsWork() && performance.now() < deadline) await sleep(20);
    if (holdsWork())
      logger.warn('No job manager took the jobs over. They will go on from their last checkpoints.');

    this.state = 'gone';
    this.beatNow();
    await Promise.all([this.beating, this.held.endAll()]);
    // If this fails, the lease runs out by itself.
    await deregister(this.sql, identity.id).catch(() => undefined);
    mailboxes.report({ type: 'wake' });
    await this.pool.end();
  }

  private beatNow(): void {
    this.pause.abort();
  }

  private async keepBeating(): Promise<void> {
    for (;;) {
      await sleep(this.isFailing ? RETRY_MS : HEARTBEAT_MS, 0, { signal: this.pause.signal }).catch(() => 0);
      if (this.state === 'gone') return;
      if (this.pause.signal.aborted) this.pause = new AbortController();
      await this.beat();
    }
  }

  private async beat(): Promise<void> {
    const { identity, logger, mailboxes } = this.resources;
    const { state } = this;
    try {
      const attempts = this.held.attempts.progress();
      this.held.attempts.end(await heartbeat(this.sql, identity, { leaving: state !== 'serving', attempts }));
    } catch (error) {
      if (!this.isFailing) logger.warn(`The heartbeat failed, and is being retried: ${messageOf(error)}`);
      this.isFailing = true;
      return;
    }
    this.held.renewLeases();
    if (this.isFailing) logger.info('The heartbeat works again');
    this.isFailing = false;
    if (this.announced !== state) mailboxes.report({ type: 'wake' });
    this.announced = state;
  }
}
