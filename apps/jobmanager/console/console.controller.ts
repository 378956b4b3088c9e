import { Controller, Get, Redirect, Req, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ConsoleService } from './console.service.js';

/** Public: these files are the same for everyone, and all data comes by REST. */
@Controller()
@ApiExcludeController()
export class ConsoleController {
  constructor(private readonly files: ConsoleService) {}

  @Get(['', 'console'])
  @Redirect('/console/')
  enter(): void {}

  @Get('console/*')
  async serve(
    @Req() request: FastifyRequest<{ Params: { '*': string } }>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { headers, body } = await this.files.answer(
      request.params['*'],
      request.headers['accept-encoding'],
    );
    await reply.headers(headers).send(body);
  }
}
