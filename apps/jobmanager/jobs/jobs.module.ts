import { Module } from '@nestjs/common';
import { SchedulingModule } from '../scheduling/scheduling.module.js';
import { JobRequestsService } from './job-requests.service.js';
import { JobsController } from './jobs.controller.js';
import { JobsService } from './jobs.service.js';
import { SubmissionsService } from './submissions.service.js';
import { UpgradesService } from './upgrades.service.js';

@Module({
  imports: [SchedulingModule],
  controllers: [JobsController],
  providers: [JobsService, JobRequestsService, SubmissionsService, UpgradesService],
  exports: [JobsService, JobRequestsService],
})
export class JobsModule {}
