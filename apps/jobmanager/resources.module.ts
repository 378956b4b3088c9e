import { Module, type DynamicModule } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Logger } from '#host/logger.js';
import type { JobManagerSettings } from '#host/settings.js';
import { Postgres } from '#storage/database/postgres.js';
import { LOGGER, SETTINGS } from './tokens.js';

/** What exists before any module does, and until the last has shut down. */
export interface Resources {
  readonly settings: JobManagerSettings;
  readonly logger: Logger;
  readonly dataSource: DataSource;
  readonly postgres: Postgres;
}

@Module({})
export class ResourcesModule {
  /** `resources` is not called where the modules are only looked at, as for the OpenAPI document. */
  static of(resources: () => Resources): DynamicModule {
    const providers = [
      { provide: SETTINGS, useFactory: () => resources().settings },
      { provide: LOGGER, useFactory: () => resources().logger },
      { provide: DataSource, useFactory: () => resources().dataSource },
      { provide: Postgres, useFactory: () => resources().postgres },
    ];
    return { module: ResourcesModule, global: true, providers, exports: providers };
  }
}
