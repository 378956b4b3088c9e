import { type DynamicModule, Module } from '@nestjs/common';
import { AttemptsService } from './attempts/attempts.service.js';
import { LeaseService } from './lease.service.js';
import { RESOURCES, type Resources } from './resources.js';

@Module({ providers: [AttemptsService, LeaseService] })
export class AppModule {
  static on(resources: Resources): DynamicModule {
    return { module: AppModule, providers: [{ provide: RESOURCES, useValue: resources }] };
  }
}
