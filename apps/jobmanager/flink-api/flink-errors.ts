import type { FastifyInstance } from 'fastify';
import type { ProblemDocument } from '#rest/problem.js';

const FLINK_PATH = /^\/(v1\/|(config|overview|taskmanagers|jobs)([/?]|$))/;

/**
 * Rewrites a problem document as Flink's `{ errors }` on Flink's paths. It is a hook and no Nest filter, since a
 * refused token, an unreadable body and an unknown route never reach a controller.
 */
export function answerErrorsAsFlink(fastify: FastifyInstance): void {
  fastify.addHook('onSend', (request, reply, payload, done) => {
    const isProblem =
      reply.statusCode >= 400 && String(reply.getHeader('content-type')).includes('problem+json');
    if (!isProblem || typeof payload !== 'string' || !FLINK_PATH.test(request.url))
      return done(null, payload);
    void reply.type('application/json; charset=utf-8');
    done(null, JSON.stringify({ errors: [(JSON.parse(payload) as ProblemDocument).detail] }));
  });
}
