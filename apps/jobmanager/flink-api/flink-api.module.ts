import { Module, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import { SavepointsModule } from '../checkpoints/savepoints.module.js';
import { ClusterModule } from '../cluster/cluster.module.js';
import { InsightModule } from '../insight/insight.module.js';
import { JobsModule } from '../jobs/jobs.module.js';
import { FlinkApiController } from './flink-api.controller.js';
import { FlinkApiService } from './flink-api.service.js';
import { answerErrorsAsFlink } from './flink-errors.js';

@Module({
  imports: [InsightModule, JobsModule, SavepointsModule, ClusterModule],
  controllers: [FlinkApiController],
  providers: [FlinkApiService],
})
export class FlinkApiModule implements OnModuleInit {
  constructor(private readonly host: HttpAdapterHost<FastifyAdapter>) {}

  onModuleInit(): void {
    answerErrorsAsFlink(this.host.httpAdapter.getInstance());
  }
}
