import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import { createLogger } from '#host/logger.js';
import { nestLogger } from '#host/nest-logger.js';
import type { TaskManagerSettings } from '#host/settings.js';
import { AppModule } from './app.module.js';
import { openResources } from './resources.js';

export interface TaskManager {
  /** Hands its jobs over, and disconnects. */
  close(): Promise<void>;
}

/** Resolves when it offers its slots. */
export async function startTaskManager(settings: TaskManagerSettings): Promise<TaskManager> {
  const logger = createLogger('taskmanager', settings);
  const resources = await openResources(settings, logger);
  const app = await NestFactory.createApplicationContext(AppModule.on(resources), {
    logger: nestLogger(logger),
    abortOnError: false,
  });
  logger.info({ taskManager: resources.identity.id, slots: settings.slots }, 'Task manager ready');
  return {
    async close() {
      await app.close();
      await Promise.all([resources.mailboxes.close(), resources.postgres.close()]);
    },
  };
}
