import { Module } from '@nestjs/common';
import { ClusterModule } from '../cluster/cluster.module.js';
import { JobsModule } from '../jobs/jobs.module.js';
import { FiguresService } from './figures.service.js';
import { InsightController } from './insight.controller.js';
import { InsightService } from './insight.service.js';
import { TrialService } from './trial/trial.service.js';

@Module({
  imports: [JobsModule, ClusterModule],
  controllers: [InsightController],
  providers: [FiguresService, InsightService, TrialService],
  exports: [FiguresService],
})
export class InsightModule {}
