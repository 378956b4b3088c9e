import type { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { messageOf } from '#core/errors.js';
import type { JobManagerSettings } from '#host/settings.js';
import { Problem } from './problem.js';
import { RouteRules } from './route-rules.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    maxBodyBytes?: number;
    rawBody?: boolean;
    streamBody?: boolean;
  }
}

const MB = 2 ** 20;
const DEFAULT_MAX_BYTES = MB;

/** Lets a route's body have more than 1 MB. */
export const BodyLimit = (maxBodyBytes: number): MethodDecorator => RouteRules({ maxBodyBytes });

/**
 * Gives the route its body as a `Buffer`, whatever its type, or `undefined` if there is none. Unless the route has a
 * `BodyLimit`, that is `TIDEMARK_MAX_REQUEST_MB`.
 */
export const RawBody = (): MethodDecorator => RouteRules({ rawBody: true });

/** Gives the route its body as a stream. The route itself has to bound what it keeps of it. */
export const StreamBody = (): MethodDecorator => RouteRules({ streamBody: true });

type Limits = Pick<JobManagerSettings, 'maxRequestBytes' | 'requestMemoryBytes'>;

/**
 * Reads request bodies within two limits: one for each, and one for all that are being read or answered, beyond
 * which a request is told to come back.
 */
export function readBodies(fastify: FastifyInstance, limits: Limits): void {
  const held = new Map<FastifyRequest, number>();
  let total = 0;
  const release = (request: FastifyRequest): void => {
    total -= held.get(request) ?? 0;
    held.delete(request);
  };

  async function read(request: FastifyRequest, payload: Readable): Promise<unknown> {
    const { rawBody, streamBody, maxBodyBytes } = request.routeOptions.config;
    const limit = maxBodyBytes ?? (rawBody ? limits.maxRequestBytes : DEFAULT_MAX_BYTES);
    if (request.is404) return undefined;
    if (streamBody) return payload;
    if (Number(request.headers['content-length']) > limit) throw tooLarge(limit);
    let size = 0;
    const bytes = await collect(payload, request.headers['content-encoding'], (more) => {
      if (size + more > limit) throw tooLarge(limit);
      // A small request, such as the one that cancels a job, is never kept out by large ones.
      if (total + more > limits.requestMemoryBytes + (size + more < MB / 16 ? 16 * MB : 0))
        throw new Problem(
          429,
          'overloaded',
          'The server has as many requests in hand as it can hold. Try again.',
        );
      held.set(request, (size += more));
      total += more;
    });
    if (bytes.length === 0) return undefined;
    return rawBody ? bytes : parseJson(bytes, request.headers['content-type']);
  }

  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', read);
  // This runs also for a client that has gone, whose body is in memory until its handler is done.
  fastify.addHook('onSend', (request, _reply, _payload, done) => {
    release(request);
    done();
  });
}

/** When `admit` throws, the rest is read and dropped: a client that is still sending would not see the answer otherwise. */
function collect(payload: Readable, encoding = 'identity', admit: (bytes: number) => void): Promise<Buffer> {
  if (encoding !== 'identity' && encoding !== 'gzip')
    throw new Problem(415, 'unsupported-encoding', 'The only Content-Encoding that is understood is gzip.');
  const source = encoding === 'gzip' ? payload.pipe(createGunzip()) : payload;
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    const take = (chunk: Buffer): void => {
      try {
        admit(chunk.length);
        chunks.push(chunk);
      } catch (error) {
        fail(error as Problem);
      }
    };
    const fail = (problem: Problem): void => {
      source.off('data', take);
      chunks.length = 0;
      if (source !== payload) source.destroy();
      payload.unpipe().resume();
      reject(problem);
    };
    const broken = (error: unknown): void =>
      fail(new Problem(400, 'unreadable-body', `The body could not be read: ${messageOf(error)}.`));
    if (payload.destroyed) return broken('the connection was closed');
    source
      .on('data', take)
      .on('end', () => resolve(chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)));
    for (const stream of new Set([payload, source])) stream.on('error', broken);
  });
}

/** `curl -d` calls whatever it sends a form, so that type is taken for JSON too. */
const JSON_TYPES = /^application\/([\w.-]+\+)?(json|x-www-form-urlencoded)\s*(;|$)/i;

function parseJson(bytes: Buffer, type = 'application/json'): unknown {
  if (!JSON_TYPES.test(type))
    throw new Problem(415, 'unsupported-media-type', 'This route takes Content-Type: application/json.');
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch (error) {
    throw new Problem(400, 'invalid-json', `The body is not JSON: ${messageOf(error)}.`);
  }
}

function tooLarge(limit: number): Problem {
  return new Problem(
    413,
    'body-too-large',
    `The body is over this route's limit of ${limit / MB} MB. Send less at a time.`,
  );
}
