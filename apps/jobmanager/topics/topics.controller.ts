import { Body, Controller, Delete, Get, Param, Post, Put } from '@nestjs/common';
import {
  createTopicSchema,
  topicListSchema,
  topicNameSchema,
  topicSchema,
  topicSettingsSchema,
  type CreateTopic,
  type TopicInfo,
  type TopicList,
  type TopicSettings,
} from '#rest/topics.js';
import { Access, Caller, type Actor } from '../auth/access.js';
import { Answers } from '../http/answers.js';
import { TopicsService } from './topics.service.js';

export const TopicName = (): ParameterDecorator => Param('name', { schema: topicNameSchema });

@Controller('api/v1/topics')
export class TopicsController {
  constructor(private readonly topics: TopicsService) {}

  @Get()
  @Access('viewer')
  @Answers(200, topicListSchema, 'Lists the topics')
  list(): Promise<TopicList> {
    return this.topics.list();
  }

  @Post()
  @Access('admin')
  @Answers(201, topicSchema, 'Creates a topic')
  create(@Body({ schema: createTopicSchema }) body: CreateTopic, @Caller() actor: Actor): Promise<TopicInfo> {
    return this.topics.create(body, actor);
  }

  @Get(':name')
  @Access('viewer')
  @Answers(200, topicSchema, 'Describes a topic')
  get(@TopicName() name: string): Promise<TopicInfo> {
    return this.topics.get(name);
  }

  @Put(':name')
  @Access('admin')
  @Answers(200, topicSchema, 'Creates a topic, or changes the settings that are given')
  configure(
    @TopicName() name: string,
    @Body({ schema: topicSettingsSchema }) body: TopicSettings,
    @Caller() actor: Actor,
  ): Promise<TopicInfo> {
    return this.topics.configure(name, body, actor);
  }

  @Delete(':name')
  @Access('admin')
  @Answers(204, null, 'Deletes a topic that no job is using, with its events')
  delete(@TopicName() name: string, @Caller() actor: Actor): Promise<void> {
    return this.topics.delete(name, actor);
  }
}
