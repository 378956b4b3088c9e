import { JobError } from '../errors.js';

/** A mistake in one step of a job, found when its graph is built. */
export class GraphError extends JobError {
  constructor(
    readonly node: string,
    message: string,
  ) {
    super(message);
  }
}
