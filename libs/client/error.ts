import type { ProblemDocument } from '#rest/problem.js';

/** A request that the server refused, or that got no answer. */
export class TidemarkError extends Error {
  override readonly name = 'TidemarkError';

  constructor(
    /** The server's code for the problem, such as `job-not-found`, or else `unreachable` or `unexpected-answer`. */
    readonly code: string,
    message: string,
    /** The server's whole answer, with the HTTP `status` and any list of `errors`. */
    readonly problem?: ProblemDocument,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
