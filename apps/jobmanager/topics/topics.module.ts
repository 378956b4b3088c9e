import { Module } from '@nestjs/common';
import { AppendService } from './append.service.js';
import { DownloadService } from './download.service.js';
import { EventsController } from './events.controller.js';
import { ReadService } from './read.service.js';
import { RetentionService } from './retention.service.js';
import { TailService } from './tail.service.js';
import { TopicPools } from './topic-pools.js';
import { TopicsController } from './topics.controller.js';
import { TopicsService } from './topics.service.js';

@Module({
  controllers: [TopicsController, EventsController],
  providers: [
    AppendService,
    DownloadService,
    ReadService,
    RetentionService,
    TailService,
    TopicPools,
    TopicsService,
  ],
  exports: [TopicsService],
})
export class TopicsModule {}
