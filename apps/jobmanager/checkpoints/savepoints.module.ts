import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module.js';
import { SavepointTransferService } from './savepoint-transfer.service.js';
import { SavepointsController } from './savepoints.controller.js';
import { SavepointsService } from './savepoints.service.js';

@Module({
  imports: [JobsModule],
  controllers: [SavepointsController],
  providers: [SavepointsService, SavepointTransferService],
  exports: [SavepointsService],
})
export class SavepointsModule {}
