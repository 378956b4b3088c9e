import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import * as rest from '#rest/insight.js';
import { Access } from '../auth/access.js';
import { Answers } from '../http/answers.js';
import { InsightService } from './insight.service.js';
import { TrialService } from './trial/trial.service.js';

@Controller('api/v1')
export class InsightController {
  constructor(
    private readonly insight: InsightService,
    private readonly trials: TrialService,
  ) {}

  @Get('overview')
  @Access('viewer')
  @Answers(200, rest.overviewSchema, 'Lists all jobs with their throughput, lag and findings')
  overview(): Promise<rest.Overview> {
    return this.insight.overview();
  }

  @Get('jobs/:id/diagnosis')
  @Access('viewer')
  @Answers(200, rest.diagnosisSchema, 'Says what holds a job back, and what to do about it')
  diagnosis(@Param('id') id: string): Promise<rest.Diagnosis> {
    return this.insight.diagnosis(id);
  }

  @Get('jobs/:id/watermarks')
  @Access('viewer')
  @Answers(200, rest.watermarksSchema, 'Gives the watermark of each node, subtask and partition')
  watermarks(@Param('id') id: string): Promise<rest.Watermarks> {
    return this.insight.watermarks(id);
  }

  @Get('jobs/:id/account')
  @Access('viewer')
  @Answers(200, rest.jobAccountSchema, "Says what became of each node's input, and how fast it flows")
  account(@Param('id') id: string): Promise<rest.JobAccount> {
    return this.insight.account(id);
  }

  @Get('jobs/:id/advice')
  @Access('viewer')
  @Answers(200, rest.adviceSchema, 'Says how many events would be late at each delay')
  advice(@Param('id') id: string): Promise<rest.Advice> {
    return this.insight.advice(id);
  }

  @Get('jobs/:id/history')
  @Access('viewer')
  @Answers(200, rest.historySchema, 'Gives throughput, lag and late events over time')
  history(
    @Param('id') id: string,
    @Query({ schema: rest.historyQuerySchema }) query: rest.HistoryQuery,
  ): Promise<rest.History> {
    return this.insight.history(id, query);
  }

  @Get('jobs/:id/logs')
  @Access('viewer')
  @Answers(200, rest.logsSchema, "Gives a job's log and printed output")
  logs(
    @Param('id') id: string,
    @Query({ schema: rest.logsQuerySchema }) query: rest.LogsQuery,
  ): Promise<rest.Logs> {
    return this.insight.logs(id, query);
  }

  @Get('jobs/:id/nodes/:node/timeline')
  @Access('viewer')
  @Answers(200, rest.timelineSchema, "Gives a window's sampled events, watermark and windows")
  timeline(@Param('id') id: string, @Param('node') node: string): Promise<rest.Timeline> {
    return this.insight.timeline(id, node);
  }

  @Get('jobs/:id/nodes/:node/keys')
  @Access('viewer')
  @Answers(200, rest.keysSchema, "Gives the open windows, timers and state of a node's keys")
  keys(
    @Param('id') id: string,
    @Param('node') node: string,
    @Query({ schema: rest.keysQuerySchema }) query: rest.KeysQuery,
  ): Promise<rest.Keys> {
    return this.insight.keys(id, node, query);
  }

  @Get('jobs/:id/nodes/:node/hot-keys')
  @Access('viewer')
  @Answers(200, rest.hotKeysSchema, 'Gives the keys with the most events')
  hotKeys(@Param('id') id: string, @Param('node') node: string): Promise<rest.HotKeys> {
    return this.insight.hotKeys(id, node);
  }

  @Post('trials')
  @Access('admin')
  @Answers(200, rest.trialSchema, "Tries a JSON job on its topics' first events, and writes nothing")
  trial(@Body({ schema: rest.trialRequestSchema }) body: rest.TrialRequest): Promise<rest.Trial> {
    return this.trials.run(body);
  }
}
