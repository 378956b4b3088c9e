import type { LoggerService } from '@nestjs/common';
import { messageOf } from '#core/errors.js';
import type { Logger } from './logger.js';

/** Sends what Nest logs to our logger. Its account of starting up is shown only at the debug level. */
export function nestLogger(logger: Logger): LoggerService {
  return {
    log: (message: unknown) => logger.debug(messageOf(message)),
    warn: (message: unknown) => logger.warn(messageOf(message)),
    error: (message: unknown) =>
      logger.error(message instanceof Error ? { err: message } : {}, messageOf(message)),
  };
}
