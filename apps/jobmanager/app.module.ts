import { Module, type DynamicModule } from '@nestjs/common';
import { AuthModule } from './auth/auth.module.js';
import { ConsoleModule } from './console/console.module.js';
import { HealthModule } from './health/health.module.js';
import { ResourcesModule, type Resources } from './resources.module.js';

@Module({
  imports: [AuthModule, ConsoleModule, HealthModule],
})
export class AppModule {
  static on(resources: () => Resources): DynamicModule {
    return { module: AppModule, imports: [ResourcesModule.of(resources)] };
  }
}
