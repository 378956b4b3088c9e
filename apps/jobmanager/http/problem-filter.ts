import { STATUS_CODES } from 'node:http';
import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { JobError, messageOf } from '#core/errors.js';
import type { Logger } from '#host/logger.js';
import type { Mistake } from '#rest/problem.js';
import { codeOf, DISK_FULL, isOutage } from '#storage/database/failures.js';
import { Problem } from './problem.js';

/** What Postgres says to a NUL character or half a surrogate pair, which its text cannot hold. */
const UNSTORABLE_TEXT = ['22021', '22P05'];

/** Says what a thrown value means to the client. One that nobody expected is a 500 that tells nothing of it. */
export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof JobError) {
    const errors = 'mistakes' in error ? (error.mistakes as Mistake[]) : undefined;
    return new Problem(400, 'invalid-job', error.message, { errors });
  }
  if (error instanceof HttpException) return plainProblem(error.getStatus(), error.message);
  const code = codeOf(error) ?? '';
  if (code === DISK_FULL) {
    const detail = "The database's disk is full, so this was not stored. Free some space, then try again.";
    return new Problem(503, 'disk-full', detail, { retryAfterSeconds: 30 });
  }
  if (isOutage(error))
    return new Problem(503, 'database-unavailable', 'The database does not answer just now. Try again.');
  if (UNSTORABLE_TEXT.includes(code))
    return new Problem(400, 'invalid-request', 'A name or setting holds a NUL character. Take it out.');
  return new Problem(
    500,
    'internal-error',
    "Something went wrong here. The job manager's log has the cause.",
  );
}

/** For an error of the framework's, which has no more than a status and a message. */
export function plainProblem(status: number, message: string): Problem {
  const code = (STATUS_CODES[status] ?? 'error').toLowerCase().replace(/\W+/g, '-');
  return new Problem(status, code, message);
}

export function sendProblem(reply: FastifyReply, problem: Problem): void {
  void reply
    .removeHeader('content-disposition')
    .code(problem.status)
    .headers(problem.headers)
    .type('application/problem+json')
    .send(JSON.stringify(problem.document));
}

/** While the database is away every request fails alike, and the log says so only this often. */
const OUTAGE_LOG_MS = 5000;

@Catch()
export class ProblemFilter implements ExceptionFilter {
  private outageLoggedAt = -Infinity;

  constructor(private readonly logger: Logger) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const request = host.switchToHttp().getRequest<FastifyRequest>();
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const problem = toProblem(error);
    const route = `${request.method} ${request.routeOptions.url}`;
    if (problem.status === 500) this.logger.error({ err: error, route }, 'A request failed');
    else if (problem.status === 503 && performance.now() - this.outageLoggedAt > OUTAGE_LOG_MS) {
      this.outageLoggedAt = performance.now();
      this.logger.warn({ route }, `Requests are being refused: ${messageOf(error)}`);
    }
    // An answer that has begun is broken off, so that the client cannot take it for a whole one.
    if (reply.raw.headersSent) reply.raw.destroy();
    else sendProblem(reply, problem);
  }
}
