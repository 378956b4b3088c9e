import { Module } from '@nestjs/common';
import { ClusterModule } from '../cluster/cluster.module.js';
import { InsightModule } from '../insight/insight.module.js';
import { JobsModule } from '../jobs/jobs.module.js';
import { MetricsController } from './metrics.controller.js';
import { MetricsService } from './metrics.service.js';

@Module({
  imports: [InsightModule, JobsModule, ClusterModule],
  controllers: [MetricsController],
  providers: [MetricsService],
})
export class MetricsModule {}
