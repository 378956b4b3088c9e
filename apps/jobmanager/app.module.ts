import { Module, type DynamicModule } from '@nestjs/common';
import { AuthModule } from './auth/auth.module.js';
import { SavepointsModule } from './checkpoints/savepoints.module.js';
import { ClusterModule } from './cluster/cluster.module.js';
import { ConsoleModule } from './console/console.module.js';
import { FlinkApiModule } from './flink-api/flink-api.module.js';
import { HealthModule } from './health/health.module.js';
import { InsightModule } from './insight/insight.module.js';
import { JobsModule } from './jobs/jobs.module.js';
import { MetricsModule } from './metrics/metrics.module.js';
import { ResourcesModule, type Resources } from './resources.module.js';
import { TopicsModule } from './topics/topics.module.js';

@Module({
  imports: [
    AuthModule,
    ConsoleModule,
    HealthModule,
    JobsModule,
    SavepointsModule,
    ClusterModule,
    TopicsModule,
    InsightModule,
    FlinkApiModule,
    MetricsModule,
  ],
})
export class AppModule {
  static on(resources: () => Resources): DynamicModule {
    return { module: AppModule, imports: [ResourcesModule.of(resources)] };
  }
}
