/**
 * A mistake in a job, its settings or its input that trying again cannot mend. The message names the cause and
 * the remedy, and is shown without a stack trace. A running job that meets one fails instead of restarting.
 */
export class JobError extends Error {
  override readonly name: string = 'JobError';
}

/** Says which step of a job threw. The stack that points at the user's code is that of `cause`. */
export class NodeError extends Error {
  override readonly name = 'NodeError';

  constructor(
    readonly node: string,
    cause: unknown,
  ) {
    super(`Step "${node}" failed: ${messageOf(cause)}`, { cause });
  }

  /** Names the innermost step: an error passes up through every step that was chained before it. */
  static of(node: string, error: unknown): NodeError {
    return error instanceof NodeError ? error : new NodeError(node, error);
  }
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}

/** Whether a restart would only meet the same error again. */
export function isPermanent(error: unknown): boolean {
  return error instanceof JobError || (error instanceof NodeError && isPermanent(error.cause));
}
