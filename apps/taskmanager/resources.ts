import { randomBytes } from 'node:crypto';
import { availableParallelism, hostname, totalmem } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '#core/errors.js';
import type { Logger } from '#host/logger.js';
import { checkRedis, connectRedis } from '#host/redis.js';
import { SettingsError, type TaskManagerSettings } from '#host/settings.js';
import { Mailboxes } from '#messaging/mailboxes.js';
import { postgresQueues, redisQueues } from '#messaging/queue-backend.js';
import { installationId, type TaskManagerIdentity } from '#storage/cluster/heartbeat.js';
import { addressOf, connectionOptions } from '#storage/database/connection.js';
import { codeOf } from '#storage/database/failures.js';
import { Postgres } from '#storage/database/postgres.js';
import type { JobEnvironment } from './job-process/messages.js';

/** Injects the `Resources`. */
export const RESOURCES = Symbol('resources');

const UNDEFINED_TABLE = '42P01';

/** What a task manager is and what it is connected to. */
export interface Resources {
  readonly identity: TaskManagerIdentity;
  readonly jobs: JobEnvironment;
  readonly logger: Logger;
  readonly postgres: Postgres;
  readonly mailboxes: Mailboxes;
}

/** What the user can mend is thrown as one line. */
export async function openResources(settings: TaskManagerSettings, logger: Logger): Promise<Resources> {
  const { databaseUrl, redisUrl } = settings;
  if (redisUrl) await checkRedis(redisUrl);
  const postgres = new Postgres(databaseUrl, { name: 'taskmanager', maxConnections: 1 });
  const installation = await awaitInstallation(postgres, logger).catch(async (error: unknown) => {
    await postgres.close();
    throw new SettingsError(
      `Cannot use Postgres at ${addressOf(databaseUrl)}: ${messageOf(error)}. Check DATABASE_URL.`,
    );
  });

  const redis = redisUrl ? { url: redisUrl, prefix: `${settings.redisPrefix}:${installation}` } : undefined;
  const onError = (error: unknown): void => logger.debug({ err: error }, 'A message queue is being retried');
  const queues = redis
    ? redisQueues(connectRedis(redis.url, onError), redis.prefix)
    : await postgresQueues(connectionOptions(databaseUrl, 'taskmanager queues'));
  return {
    identity: {
      id: `tm-${randomBytes(5).toString('hex')}`,
      host: hostname(),
      pid: process.pid,
      slots: settings.slots,
      cpus: availableParallelism(),
      memoryBytes: Math.min(totalmem(), process.constrainedMemory() || Infinity),
    },
    jobs: { databaseUrl, redis, memoryBytes: settings.jobMemoryBytes },
    logger,
    postgres,
    mailboxes: new Mailboxes(queues, onError),
  };
}

/** Only job managers migrate, and a new cluster's processes start in any order. */
async function awaitInstallation(postgres: Postgres, logger: Logger): Promise<string> {
  for (let tries = 0; ; tries++) {
    try {
      return await installationId(postgres);
    } catch (error) {
      if (codeOf(error) !== UNDEFINED_TABLE) throw error;
      if (tries === 0) logger.info('Waiting for a job manager to set up the database');
      await sleep(250);
    }
  }
}
