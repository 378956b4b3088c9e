import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '#core/errors.js';
import { type Duration, toMillis } from '#core/time/duration.js';
import type { ProblemDocument } from '#rest/problem.js';
import { TidemarkError } from './error.js';

export interface ClientOptions {
  /** By default `TIDEMARK_URL`, or else `http://127.0.0.1:8081`. */
  readonly url?: string;
  /** By default `TIDEMARK_TOKEN`. */
  readonly token?: string;
  /** How long to go on trying a request that is safe to repeat, while the server is away or busy. `30s` by default. */
  readonly retryFor?: Duration;
  /** How long to wait for one answer. `1m` by default. */
  readonly timeout?: Duration;
  /** Called before each wait for another try. */
  readonly onRetry?: (error: TidemarkError) => void;
}

export interface Call {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** The segments after `/api/v1`, not yet encoded. */
  readonly path: readonly string[];
  readonly query?: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly json?: unknown;
  readonly body?: string | AsyncIterable<Uint8Array>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
}

const DEFAULT_URL = 'http://127.0.0.1:8081';
const PASSING_STATUSES = [408, 429, 502, 503, 504];
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 2000;

/** Makes requests, and decides which may be tried again. */
export class Connection {
  readonly url: string;
  private readonly token: string | undefined;
  private readonly retryForMs: number;
  private readonly timeoutMs: number;
  private readonly retryAfterMs = new WeakMap<TidemarkError, number>();

  constructor(private readonly options: ClientOptions) {
    this.url = checkedUrl(options.url ?? (process.env.TIDEMARK_URL || DEFAULT_URL));
    this.token = (options.token ?? process.env.TIDEMARK_TOKEN)?.trim();
    // Checked here because fetch would quote it in its own error.
    if (this.token && /[^ -~]/.test(this.token))
      throw new TidemarkError(
        'invalid-option',
        'The token holds a line break or another character that no token has.',
      );
    this.retryForMs = toMillis(options.retryFor ?? '30s', 'retryFor');
    this.timeoutMs = toMillis(options.timeout ?? '1m', 'timeout', 1);
  }

  get<T>(path: Call['path'], query?: Call['query']): Promise<T> {
    return this.call({ method: 'GET', path, query });
  }

  post<T>(path: Call['path'], json: unknown = {}, query?: Call['query']): Promise<T> {
    return this.call({ method: 'POST', path, json, query });
  }

  delete(path: Call['path']): Promise<void> {
    return this.call({ method: 'DELETE', path });
  }

  /** Gives the JSON answer. What might take effect twice is repeated only if the server surely did nothing. */
  async call<T>(call: Call): Promise<T> {
    const repeatable = call.method === 'GET' || call.method === 'PUT' || !!call.headers?.['idempotency-key'];
    const streamed = typeof call.body === 'object';
    const giveUpAt = performance.now() + (streamed ? 0 : this.retryForMs);
    for (let failures = 0; ; failures++) {
      try {
        return await this.tryOnce<T>(call, streamed ? undefined : AbortSignal.timeout(this.timeoutMs));
      } catch (error) {
        if (!isPassing(error) || !(repeatable || hadNoEffect(error)) || performance.now() >= giveUpAt)
          throw error;
        await this.backOff(error, failures, call.signal);
      }
    }
  }

  /** One try, whose body the caller reads. */
  async open({ method, path, query = {}, json, body, headers, signal }: Call): Promise<Response> {
    const url = new URL(`${this.url}/api/v1/${path.map(segment).join('/')}`);
    for (const [name, value] of Object.entries(query))
      if (value !== undefined) url.searchParams.set(name, String(value));
    const response = await fetch(url, {
      method,
      headers: {
        ...(this.token && { authorization: `Bearer ${this.token}` }),
        ...(json !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: json === undefined ? body : JSON.stringify(json),
      duplex: 'half',
      // A redirect would turn a POST into a GET, whose success would pass for the POST's. Refusing one also keeps
      // fetch from holding a copy of a streamed body.
      redirect: 'error',
      signal,
    }).catch((error: unknown) => {
      throw this.unreachable(error);
    });
    if (response.ok) return response;
    const error = this.refusal(response, await response.text().catch(() => ''));
    this.retryAfterMs.set(error, Number(response.headers.get('retry-after')) * 1000 || 0);
    throw error;
  }

  /** Waits longer after each failure, with jitter so that clients do not return all at once. */
  async backOff(error: TidemarkError, failures: number, signal?: AbortSignal): Promise<void> {
    this.options.onRetry?.(error);
    const ownMs = Math.min(FIRST_WAIT_MS * 2 ** failures, LONGEST_WAIT_MS) * (0.5 + Math.random() / 2);
    await sleep(Math.max(ownMs, Math.min(this.retryAfterMs.get(error) ?? 0, this.timeoutMs)), undefined, {
      signal,
    });
  }

  unreachable(error: unknown): TidemarkError {
    const cause = error instanceof TypeError && error.cause ? error.cause : error;
    const reason = messageOf(cause);
    return reason === 'unexpected redirect'
      ? new TidemarkError('unexpected-answer', `${this.url} redirects. Give the address that it leads to.`)
      : new TidemarkError('unreachable', `No answer from Tidemark at ${this.url}: ${reason}.`, undefined, {
          cause,
        });
  }

  private async tryOnce<T>(call: Call, signal: AbortSignal | undefined): Promise<T> {
    const response = await this.open({ ...call, signal });
    const text = await response.text().catch((error: unknown) => {
      throw this.unreachable(error);
    });
    const answer = parseObject(text);
    if (answer === undefined && response.status !== 204) throw this.refusal(response, '');
    return answer as T;
  }

  private refusal({ status, statusText }: Response, text: string): TidemarkError {
    const problem = parseObject(text) as ProblemDocument | undefined;
    if (typeof problem?.code === 'string' && typeof problem.detail === 'string') {
      const mistakes = (problem.errors ?? [])
        .filter(({ message }) => !problem.detail.includes(message))
        .map(({ path, message }) => `  ${path ? `${path}: ` : ''}${message}`);
      return new TidemarkError(problem.code, [problem.detail, ...mistakes].join('\n'), problem);
    }
    return new TidemarkError(
      PASSING_STATUSES.includes(status) ? 'unreachable' : 'unexpected-answer',
      `${this.url} answered ${status} ${statusText}, and not as Tidemark would. Check the address, and any proxy on the way.`,
    );
  }
}

/** Whether the same request may well succeed later. */
export function isPassing(error: unknown): error is TidemarkError {
  return (
    error instanceof TidemarkError &&
    (error.code === 'unreachable' || PASSING_STATUSES.includes(error.problem?.status ?? 0))
  );
}

function hadNoEffect({ problem, cause }: TidemarkError): boolean {
  return problem?.status === 429 || (cause as NodeJS.ErrnoException | undefined)?.code === 'ECONNREFUSED';
}

function parseObject(text: string): object | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

function checkedUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    throw new TidemarkError(
      'invalid-option',
      `The server's address must be an http or https URL with no password in it, such as ${DEFAULT_URL}.`,
    );
  return url.origin + url.pathname.replace(/\/+$/, '');
}

/** No encoding keeps these three from leading to another route. */
function segment(name: string): string {
  if (['', '.', '..'].includes(name)) throw new TidemarkError('invalid-option', `"${name}" is not a name.`);
  return encodeURIComponent(name);
}
