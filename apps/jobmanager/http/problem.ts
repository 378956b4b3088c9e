import { STATUS_CODES } from 'node:http';
import type { Mistake, ProblemDocument } from '#rest/problem.js';

export interface ProblemOptions {
  readonly errors?: readonly Mistake[];
  /** Sent as `Retry-After`. A 429 or 503 says 1 unless told otherwise. */
  readonly retryAfterSeconds?: number;
  /** Further members of the document. */
  readonly extra?: Readonly<Record<string, unknown>>;
}

/** An error that is answered as an RFC 9457 document. `code` is for programs; `detail` names the cause and the remedy. */
export class Problem extends Error {
  override readonly name = 'Problem';

  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    private readonly options: ProblemOptions = {},
  ) {
    super(detail);
  }

  get headers(): Record<string, string> {
    if (this.status === 401) return { 'www-authenticate': 'Bearer' };
    const retryAfter = this.options.retryAfterSeconds ?? ([429, 503].includes(this.status) ? 1 : undefined);
    return retryAfter === undefined ? {} : { 'retry-after': String(retryAfter) };
  }

  get document(): ProblemDocument {
    const { status, code, message: detail, options } = this;
    const errors = options.errors && [...options.errors];
    return {
      type: 'about:blank',
      title: STATUS_CODES[status]!,
      status,
      code,
      detail,
      errors,
      ...options.extra,
    };
  }
}
