import type { Readable } from 'node:stream';
import { Body, Controller, Delete, Get, Param, Post } from '@nestjs/common';
import type { StreamableFile } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiOperation, ApiResponse } from '@nestjs/swagger';
import { idSchema } from '#rest/jobs.js';
import * as rest from '#rest/savepoints.js';
import { Access, Caller, type Actor } from '../auth/access.js';
import { Answers } from '../http/answers.js';
import { StreamBody } from '../http/bodies.js';
import { Problem } from '../http/problem.js';
import { JobRef } from '../jobs/jobs.controller.js';
import { SavepointTransferService } from './savepoint-transfer.service.js';
import { SavepointsService } from './savepoints.service.js';

const SavepointId = (): ParameterDecorator => Param('id', { schema: idSchema });
const FILE = { schema: { type: 'string', format: 'binary' } } as const;

@Controller('api/v1')
export class SavepointsController {
  constructor(
    private readonly savepoints: SavepointsService,
    private readonly transfer: SavepointTransferService,
  ) {}

  @Post('jobs/:id/savepoints')
  @Access('admin')
  @Answers(202, rest.savepointSchema, 'Takes a savepoint of a job')
  take(
    @JobRef() ref: string,
    @Body({ schema: rest.savepointRequestSchema.default({}) }) body: rest.SavepointRequest,
    @Caller() actor: Actor,
  ): Promise<rest.Savepoint> {
    return this.savepoints.take(ref, body, actor);
  }

  @Get('jobs/:id/savepoints')
  @Access('viewer')
  @Answers(200, rest.savepointListSchema, "Lists a job's savepoints")
  async listOfJob(@JobRef() ref: string): Promise<rest.SavepointList> {
    return { savepoints: await this.savepoints.list(ref) };
  }

  @Get('savepoints')
  @Access('viewer')
  @Answers(200, rest.savepointListSchema, 'Lists all savepoints')
  async list(): Promise<rest.SavepointList> {
    return { savepoints: await this.savepoints.list() };
  }

  @Get('savepoints/:id')
  @Access('viewer')
  @Answers(200, rest.savepointSchema, 'Gives a savepoint')
  get(@SavepointId() id: string): Promise<rest.Savepoint> {
    return this.savepoints.get(id);
  }

  @Delete('savepoints/:id')
  @Access('admin')
  @Answers(204, null, 'Deletes a savepoint')
  delete(@SavepointId() id: string, @Caller() actor: Actor): Promise<void> {
    return this.savepoints.delete(id, actor);
  }

  @Get('savepoints/:id/export')
  @Access('admin')
  @ApiOperation({ summary: 'Gives a savepoint as a file' })
  @ApiResponse({ status: 200, description: 'The file', content: { 'application/octet-stream': FILE } })
  export(@SavepointId() id: string, @Caller() actor: Actor): Promise<StreamableFile> {
    return this.transfer.export(id, actor);
  }

  @Post('savepoints')
  @Access('admin')
  @StreamBody()
  @ApiConsumes('application/octet-stream')
  @ApiBody(FILE)
  @Answers(201, rest.savepointSchema, 'Imports a savepoint from a file')
  import(@Body() file: Readable | undefined, @Caller() actor: Actor): Promise<rest.Savepoint> {
    if (!file)
      throw new Problem(400, 'invalid-savepoint', "The request has no body. Send a savepoint's file.");
    const chunks = file.iterator({ destroyOnReturn: false });
    // What is left of a refused file is read and dropped, or a client that is still sending would not see why.
    return this.transfer.import(chunks, actor).catch(async (error: unknown) => {
      await chunks.return?.();
      file.resume();
      throw error;
    });
  }
}
