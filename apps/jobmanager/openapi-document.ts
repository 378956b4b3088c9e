import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { OpenAPIObject } from '@nestjs/swagger';
import { AppModule } from './app.module.js';
import { describeApi } from './http/openapi.js';

/** The document that a server gives at `/docs/openapi.json`, made without a server or a database. */
export async function openApiDocument(): Promise<OpenAPIObject> {
  const modules = AppModule.on(() => {
    throw new Error('A preview creates no providers.');
  });
  const options = { preview: true, logger: false, abortOnError: false } as const;
  return describeApi(await NestFactory.create(modules, new FastifyAdapter(), options));
}
