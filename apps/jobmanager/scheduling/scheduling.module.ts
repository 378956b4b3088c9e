import { Module } from '@nestjs/common';
import { Mailboxes } from '#messaging/mailboxes.js';
import { postgresQueues, redisQueues } from '#messaging/queue-backend.js';
import type { Logger } from '#host/logger.js';
import { checkRedis, connectRedis } from '#host/redis.js';
import type { JobManagerSettings } from '#host/settings.js';
import { installationId } from '#storage/cluster/heartbeat.js';
import { connectionOptions } from '#storage/database/connection.js';
import { Postgres } from '#storage/database/postgres.js';
import { LOGGER, SETTINGS } from '../tokens.js';
import { warnSparingly } from './journal.js';
import { SchedulingService } from './scheduling.service.js';

async function openMailboxes(
  settings: JobManagerSettings,
  logger: Logger,
  postgres: Postgres,
): Promise<Mailboxes> {
  const { redisUrl, redisPrefix, databaseUrl } = settings;
  const onError = warnSparingly(logger, 'Messages to and from task managers are held up');
  if (redisUrl === undefined)
    return new Mailboxes(await postgresQueues(connectionOptions(databaseUrl, 'jobmanager queues')), onError);
  await checkRedis(redisUrl);
  const prefix = `${redisPrefix}:${await installationId(postgres)}`;
  return new Mailboxes(redisQueues(connectRedis(redisUrl, onError), prefix), onError);
}

@Module({
  providers: [
    { provide: Mailboxes, useFactory: openMailboxes, inject: [SETTINGS, LOGGER, Postgres] },
    SchedulingService,
  ],
  exports: [Mailboxes, SchedulingService],
})
export class SchedulingModule {}
