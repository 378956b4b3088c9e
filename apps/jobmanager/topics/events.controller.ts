import { Controller, Get, Post, Query, Req, Res } from '@nestjs/common';
import { ApiHeader, ApiOperation, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import {
  appendQuerySchema,
  appendResultSchema,
  bodyOptionsSchema,
  downloadQuerySchema,
  eventPageSchema,
  readQuerySchema,
  type AppendResult,
  type DownloadQuery,
  type ReadQuery,
} from '#rest/topics.js';
import { AccessGuard } from '../auth/access-guard.js';
import { Access } from '../auth/access.js';
import { Answers } from '../http/answers.js';
import { RawBody } from '../http/bodies.js';
import { OpenAnswers } from '../http/open-answers.js';
import { AppendService } from './append.service.js';
import { DownloadService } from './download.service.js';
import { ReadService } from './read.service.js';
import { TailService } from './tail.service.js';
import { TopicName } from './topics.controller.js';

const appendOptionsSchema = appendQuerySchema.extend(bodyOptionsSchema.shape);

const TEXT = { schema: { type: 'string' } };
const DOWNLOAD_TYPES = { jsonl: 'application/x-ndjson', csv: 'text/csv' };

@ApiTags('Topics')
@Controller('api/v1/topics/:name')
export class EventsController {
  private readonly pages = new OpenAnswers(256, 'pages and downloads');
  private readonly tails = new OpenAnswers(1000, 'live tails');

  constructor(
    private readonly appends: AppendService,
    private readonly reads: ReadService,
    private readonly tail: TailService,
    private readonly downloads: DownloadService,
    private readonly guard: AccessGuard,
  ) {}

  @Post('events')
  @Access('writer')
  @RawBody()
  @ApiHeader({
    name: 'Idempotency-Key',
    required: false,
    description: 'A request repeated within 24 hours counts once.',
  })
  @ApiOperation({
    requestBody: {
      description: 'An event on each line or row, or one event, or an array of them.',
      content: { 'application/x-ndjson': TEXT, 'text/csv': TEXT, 'application/json': { schema: {} } },
    },
  })
  @Answers(
    200,
    appendResultSchema,
    'Appends all the events durably or none, and creates the topic if need be',
  )
  append(
    @TopicName() name: string,
    @Query({ schema: appendOptionsSchema })
    { keyField, partition, ...options }: z.infer<typeof appendOptionsSchema>,
    @Req()
    { body, headers }: FastifyRequest<{ Body: Buffer | undefined; Headers: { 'idempotency-key'?: string } }>,
  ): Promise<AppendResult> {
    return this.appends.append(name, {
      body: { bytes: body ?? Buffer.alloc(0), contentType: headers['content-type'], options },
      idempotencyKey: headers['idempotency-key'],
      keyField,
      partition,
    });
  }

  @Get('events')
  @Access('viewer')
  @ApiOperation({
    description: 'With `Accept: text/event-stream` it is a live tail, which honours `Last-Event-ID`.',
  })
  @Answers(200, eventPageSchema, 'Reads a page of events')
  async read(
    @TopicName() name: string,
    @Query({ schema: readQuerySchema }) query: ReadQuery,
    @Req() request: FastifyRequest<{ Headers: { 'last-event-id'?: string } }>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    if (request.method === 'GET' && request.headers.accept?.includes('text/event-stream')) {
      const client = { gone: this.tails.admit(reply), recheck: () => this.guard.check(request) };
      const cursor = request.headers['last-event-id'] ?? query.cursor;
      const messages = await this.tail.follow(name, { ...query, cursor }, client);
      // The header keeps nginx from holding messages back.
      void reply.type('text/event-stream; charset=utf-8').header('x-accel-buffering', 'no').send(messages);
    } else {
      this.pages.admit(reply);
      const page = await this.reads.page(name, query);
      void reply.type('application/json; charset=utf-8').send(page);
    }
  }

  @Get('download')
  @Access('viewer')
  @ApiOperation({ summary: "Gives a topic's events as one file" })
  @ApiResponse({
    status: 200,
    description: 'JSON lines, or CSV in which no cell runs as a formula.',
    content: { [DOWNLOAD_TYPES.jsonl]: TEXT, [DOWNLOAD_TYPES.csv]: TEXT },
  })
  async download(
    @TopicName() name: string,
    @Query({ schema: downloadQuerySchema }) query: DownloadQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const file = await this.downloads.download(name, query, this.pages.admit(reply));
    void reply
      .type(`${DOWNLOAD_TYPES[query.format]}; charset=utf-8`)
      .header(
        'content-disposition',
        `attachment; filename*=UTF-8''${encodeURIComponent(name.replace(/['()*/\\]/g, '_'))}.${query.format}`,
      )
      .send(file);
  }
}
