import type { Mistake } from './answers.js';

/** A request that the server refused, or, with the status 0, one that did not reach it. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly mistakes: Mistake[] = [],
  ) {
    super(message);
  }
}

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof ApiError && error.status === status;
}
