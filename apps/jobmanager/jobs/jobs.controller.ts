import { applyDecorators, Body, Controller, Delete, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiResponse } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { MAX_BUNDLE_BYTES } from '#jobfile/bundle.js';
import { jobJsonSchema } from '#jobfile/json/json-schema.js';
import * as rest from '#rest/jobs.js';
import { Access, Caller, type Actor } from '../auth/access.js';
import { Answers } from '../http/answers.js';
import { BodyLimit, RawBody } from '../http/bodies.js';
import { parseJobBody, toVersion } from './job-code.js';
import { JobRequestsService } from './job-requests.service.js';
import { JobsService } from './jobs.service.js';
import { SubmissionsService } from './submissions.service.js';
import { UpgradesService } from './upgrades.service.js';

/** The `:id` of a route: a job's id or its name. */
export const JobRef = (): ParameterDecorator => Param('id', { schema: rest.jobRefSchema });

const JobBody = (): MethodDecorator =>
  applyDecorators(
    RawBody(),
    BodyLimit(MAX_BUNDLE_BYTES),
    ApiConsumes('application/json', 'application/yaml'),
    ApiBody({
      description:
        'A job as `GET /api/v1/schemas/job` describes it, or a bundle that `tidemark submit` makes.',
      schema: { type: 'object', additionalProperties: true },
    }),
  );

@Controller('api/v1')
export class JobsController {
  constructor(
    private readonly jobs: JobsService,
    private readonly submissions: SubmissionsService,
    private readonly requests: JobRequestsService,
    private readonly upgrades: UpgradesService,
  ) {}

  @Post('jobs')
  @Access('admin')
  @JobBody()
  @Answers(201, rest.jobSchema, 'Submits a job')
  submit(
    @Body() body: Buffer | undefined,
    @Query({ schema: rest.submitQuerySchema }) query: rest.SubmitQuery,
    @Caller() actor: Actor,
  ): Promise<rest.Job> {
    return this.submissions.submit(parseJobBody(body), query, actor);
  }

  @Post('jobs/validate')
  @Access('admin')
  @JobBody()
  @Answers(200, rest.validationSchema, 'Checks a job and gives its plan, without storing it')
  async validate(@Body() body: Buffer | undefined): Promise<rest.Validation> {
    return { plan: (await toVersion(parseJobBody(body))).plan };
  }

  @Get('schemas/job')
  @Access('viewer')
  @Answers(200, z.record(z.string(), z.unknown()), 'Gives the JSON Schema of a job')
  schema(): object {
    return jobJsonSchema();
  }

  @Get('jobs')
  @Access('viewer')
  @Answers(200, rest.jobListSchema, 'Lists jobs')
  async list(@Query({ schema: rest.jobsQuerySchema }) query: rest.JobsQuery): Promise<rest.JobList> {
    return { jobs: await this.jobs.list(query) };
  }

  @Get('jobs/:id')
  @Access('viewer')
  @Answers(200, rest.jobDetailSchema, 'Gives a job with its plan')
  get(@JobRef() ref: string): Promise<rest.JobDetail> {
    return this.jobs.get(ref);
  }

  @Delete('jobs/:id')
  @Access('admin')
  @Answers(204, null, 'Deletes a job that is suspended or has ended, with all that it stored')
  delete(@JobRef() ref: string, @Caller() actor: Actor): Promise<void> {
    return this.submissions.delete(ref, actor);
  }

  @Get('jobs/:id/checkpoints')
  @Access('viewer')
  @Answers(200, rest.checkpointHistorySchema, "Lists a job's latest checkpoints")
  checkpoints(@JobRef() ref: string): Promise<rest.CheckpointHistory> {
    return this.jobs.checkpoints(ref);
  }

  @Get('jobs/:id/restarts')
  @Access('viewer')
  @Answers(200, rest.restartHistorySchema, "Lists a job's latest failures, with their causes")
  restarts(@JobRef() ref: string): Promise<rest.RestartHistory> {
    return this.jobs.restarts(ref);
  }

  @Post('jobs/:id/stop')
  @Access('admin')
  @Answers(202, rest.jobSchema, 'Suspends a job at a checkpoint, or drains it')
  stop(
    @JobRef() ref: string,
    @Body({ schema: rest.stopRequestSchema.default({}) }) body: rest.StopRequest,
    @Caller() actor: Actor,
  ): Promise<rest.Job> {
    return this.requests.stop(ref, body, actor);
  }

  @Post('jobs/:id/cancel')
  @Access('admin')
  @Answers(202, rest.jobSchema, 'Ends a job at once, without a last checkpoint')
  cancel(@JobRef() ref: string, @Caller() actor: Actor): Promise<rest.Job> {
    return this.requests.cancel(ref, actor);
  }

  @Post('jobs/:id/resume')
  @Access('admin')
  @Answers(202, rest.jobSchema, 'Starts a suspended or failed job from its latest checkpoint')
  resume(
    @JobRef() ref: string,
    @Body({ schema: rest.resumeRequestSchema.default({}) }) body: rest.ResumeRequest,
    @Caller() actor: Actor,
  ): Promise<rest.Job> {
    return this.requests.resume(ref, body, actor);
  }

  @Post('jobs/:id/rescale')
  @Access('admin')
  @Answers(202, rest.jobSchema, "Changes a job's parallelism")
  rescale(
    @JobRef() ref: string,
    @Body({ schema: rest.rescaleRequestSchema }) body: rest.RescaleRequest,
    @Caller() actor: Actor,
  ): Promise<rest.Job> {
    return this.requests.rescale(ref, body, actor);
  }

  @Post('jobs/:id/upgrade')
  @Access('admin')
  @BodyLimit(MAX_BUNDLE_BYTES)
  @ApiResponse({ status: 200, description: 'The answer to a dry run', standardSchema: rest.upgradeSchema })
  @Answers(202, rest.upgradeSchema, 'Gives a job new code and keeps its state')
  upgrade(
    @JobRef() ref: string,
    @Body({ schema: rest.upgradeRequestSchema }) body: rest.UpgradeRequest,
    @Caller() actor: Actor,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<rest.Upgrade> {
    if (body.dryRun) void reply.code(200);
    return this.upgrades.upgrade(ref, body, actor);
  }
}
