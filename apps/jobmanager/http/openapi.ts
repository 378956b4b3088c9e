import type { INestApplication } from '@nestjs/common';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import { z } from 'zod';
import { mistakeSchema, problemSchema } from '#rest/problem.js';

const METHODS = ['get', 'post', 'put', 'patch', 'delete'] as const;

const PROBLEM = {
  description: 'A problem document (RFC 9457).',
  content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
};

/** Swagger UI sets styles in place, and draws with inline images. */
const DOCS_POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";

export function describeApi(app: INestApplication): OpenAPIObject {
  const base = new DocumentBuilder()
    .setTitle('Tidemark')
    .setDescription('Jobs, topics and access. A request carries `Authorization: Bearer TOKEN`.')
    .setVersion('1')
    .addBearerAuth({ type: 'http', bearerFormat: 'opaque' })
    .build();
  const document = SwaggerModule.createDocument(app, base, {
    operationIdFactory: (controller, method) =>
      `${controller.replace(/Controller$/, '').replace(/^./, (first) => first.toLowerCase())}_${method}`,
  });
  document.components = {
    ...document.components,
    schemas: { ...document.components?.schemas, ...problemSchemas() },
  };
  for (const path of Object.values(document.paths))
    for (const method of METHODS) if (path[method]) path[method].responses.default ??= PROBLEM;
  return document;
}

/** Serves Swagger UI at `/docs`. The document is made when it is first asked for, which keeps the start quick. */
export function serveApiDocs(app: NestFastifyApplication): void {
  app
    .getHttpAdapter()
    .getInstance()
    .addHook('onRequest', (request, reply, done) => {
      if (request.routeOptions.url?.startsWith('/docs'))
        void reply.header('content-security-policy', DOCS_POLICY);
      done();
    });
  SwaggerModule.setup('docs', app, () => describeApi(app), {
    customSiteTitle: 'Tidemark REST API',
    jsonDocumentUrl: 'docs/openapi.json',
    raw: ['json'],
    swaggerOptions: { validatorUrl: null },
  });
}

function problemSchemas(): Record<string, object> {
  const registry = z.registry<{ id: string }>();
  registry.add(problemSchema, { id: 'Problem' }).add(mistakeSchema, { id: 'Mistake' });
  const uri = (id: string): string => `#/components/schemas/${id}`;
  const { schemas } = z.toJSONSchema(registry, { target: 'openapi-3.0', uri });
  return Object.fromEntries(Object.entries(schemas).map(([name, { $id, id, ...schema }]) => [name, schema]));
}
