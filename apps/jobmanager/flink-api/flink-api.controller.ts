import { Body, Controller, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { Access, Caller, type Actor } from '../auth/access.js';
import { ClusterService } from '../cluster/cluster.service.js';
import { FiguresService } from '../insight/figures.service.js';
import { JobRequestsService } from '../jobs/job-requests.service.js';
import { JobsService } from '../jobs/jobs.service.js';
import { FlinkApiService } from './flink-api.service.js';
import { CONFIG, taskManagers } from './flink-cluster.js';
import { jobDetails, jobPlan, vertexBackpressure, vertexDetails, vertexWatermarks } from './flink-graph.js';
import { flinkState, jobSummary } from './flink-job.js';
import {
  savepointTriggerSchema,
  stopTriggerSchema,
  terminationSchema,
  type SavepointTrigger,
  type StopTrigger,
  type Termination,
} from './flink-requests.js';

/** Flink's own documentation describes these routes, so they are not in ours. */
@ApiExcludeController()
@Controller(['', 'v1'])
export class FlinkApiController {
  constructor(
    private readonly flink: FlinkApiService,
    private readonly jobs: JobsService,
    private readonly requests: JobRequestsService,
    private readonly cluster: ClusterService,
    private readonly figures: FiguresService,
  ) {}

  @Get('config')
  @Access('viewer')
  config(): object {
    return CONFIG;
  }

  @Get('overview')
  @Access('viewer')
  overview(): Promise<object> {
    return this.flink.overview();
  }

  @Get('taskmanagers')
  @Access('viewer')
  async taskManagers(): Promise<object> {
    return taskManagers(await this.cluster.overview());
  }

  @Get('jobs')
  @Access('viewer')
  async ids(): Promise<object> {
    return { jobs: (await this.jobs.list()).map((job) => ({ id: job.id, status: flinkState(job) })) };
  }

  @Get('jobs/overview')
  @Access('viewer')
  async summaries(): Promise<object> {
    return { jobs: (await this.figures.all()).map(jobSummary) };
  }

  @Get('jobs/:id')
  @Access('viewer')
  async details(@Param('id') id: string): Promise<object> {
    return jobDetails(await this.figures.one(id));
  }

  @Get('jobs/:id/status')
  @Access('viewer')
  async status(@Param('id') id: string): Promise<object> {
    return { status: flinkState(await this.jobs.get(id)) };
  }

  @Get('jobs/:id/plan')
  @Access('viewer')
  async plan(@Param('id') id: string): Promise<object> {
    return { plan: jobPlan(await this.figures.one(id)) };
  }

  @Get('jobs/:id/exceptions')
  @Access('viewer')
  exceptions(@Param('id') id: string): Promise<object> {
    return this.flink.exceptions(id);
  }

  @Get('jobs/:id/checkpoints')
  @Access('viewer')
  checkpoints(@Param('id') id: string): Promise<object> {
    return this.flink.checkpoints(id);
  }

  @Get('jobs/:id/vertices/:vertex')
  @Access('viewer')
  async vertex(@Param('id') id: string, @Param('vertex') vertex: string): Promise<object> {
    return vertexDetails(...(await this.flink.vertex(id, vertex)));
  }

  @Get('jobs/:id/vertices/:vertex/watermarks')
  @Access('viewer')
  async watermarks(@Param('id') id: string, @Param('vertex') vertex: string): Promise<object> {
    return vertexWatermarks(...(await this.flink.vertex(id, vertex)));
  }

  @Get('jobs/:id/vertices/:vertex/backpressure')
  @Access('viewer')
  async backpressure(@Param('id') id: string, @Param('vertex') vertex: string): Promise<object> {
    return vertexBackpressure(...(await this.flink.vertex(id, vertex)));
  }

  @Patch('jobs/:id')
  @Access('admin')
  @HttpCode(202)
  async cancel(
    @Param('id') id: string,
    @Query({ schema: terminationSchema }) _query: Termination,
    @Caller() actor: Actor,
  ): Promise<object> {
    await this.requests.cancel(id, actor);
    return {};
  }

  @Post('jobs/:id/savepoints')
  @Access('admin')
  @HttpCode(202)
  savepoint(
    @Param('id') id: string,
    @Body({ schema: savepointTriggerSchema }) body: SavepointTrigger,
    @Caller() actor: Actor,
  ): Promise<object> {
    const stop = body['cancel-job'] ? ({ cancel: true } as const) : undefined;
    return this.flink.trigger(id, { id: body.triggerId ?? undefined, stop }, actor);
  }

  @Post('jobs/:id/stop')
  @Access('admin')
  @HttpCode(202)
  stop(
    @Param('id') id: string,
    @Body({ schema: stopTriggerSchema }) body: StopTrigger,
    @Caller() actor: Actor,
  ): Promise<object> {
    return this.flink.trigger(
      id,
      { id: body.triggerId ?? undefined, stop: { drain: body.drain ?? false } },
      actor,
    );
  }

  @Get('jobs/:id/savepoints/:trigger')
  @Access('viewer')
  operation(@Param('id') id: string, @Param('trigger') trigger: string): Promise<object> {
    return this.flink.operation(id, trigger);
  }
}
