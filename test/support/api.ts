import type { JobDetail, JobState } from '#rest/jobs.js';
import type { EventPage } from '#rest/topics.js';
import { waitFor } from './wait.js';

export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly body: string,
    request: string,
  ) {
    super(`${request} got ${status}: ${body}`);
  }
}

/** The REST API as any outside program sees it. It does not use Tidemark's own client, which has its own tests. */
export abstract class Api {
  abstract readonly url: string;
  abstract readonly token: string;
  requestTimeoutMs = 60_000;

  /** For the command line. */
  get env(): Record<string, string> {
    return { TIDEMARK_URL: this.url, TIDEMARK_TOKEN: this.token };
  }

  /** `path` is under /api/v1. Text and bytes are sent as they are, and anything else as JSON. */
  async api<T = unknown>(
    method: string,
    path: string,
    body?: unknown,
    headers?: Record<string, string>,
  ): Promise<T> {
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const answer = await fetch(`${this.url}/api/v1${path}`, {
      method,
      headers: {
        authorization: `Bearer ${this.token}`,
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: isRaw ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(this.requestTimeoutMs),
    });
    const text = await answer.text();
    if (!answer.ok) throw new Refusal(answer.status, text, `${method} ${path}`);
    return (text ? JSON.parse(text) : undefined) as T;
  }

  /** Repeats a request through outages, as a careful client would. A refusal for its own sake is thrown. */
  async persist<T>(request: () => Promise<T>): Promise<T> {
    const outcome = await waitFor(
      'an answer',
      () => {
        const { url } = this;
        return request().then(
          (answer) => ({ answer }),
          (error: unknown) => {
            if (error instanceof Refusal && error.status < 500 && error.status !== 429) return { error };
            this.turnFrom(url);
            throw error;
          },
        );
      },
      { timeoutMs: 120_000, everyMs: 100 },
    );
    if ('error' in outcome) throw outcome.error;
    return outcome.answer;
  }

  /** Takes a JSON job or a bundle, and gives the job's id. */
  async submit(job: unknown): Promise<string> {
    return (await this.api<JobDetail>('POST', '/jobs', job)).id;
  }

  job(id: string): Promise<JobDetail> {
    return this.persist(() => this.api<JobDetail>('GET', `/jobs/${id}`));
  }

  /** Gives up at once if the job ends without meeting the condition. */
  async waitForJob(id: string, what: string, condition: (job: JobDetail) => unknown): Promise<JobDetail> {
    let job = await this.job(id);
    const hasEnded = (): boolean => !job.pending && ['FAILED', 'FINISHED', 'CANCELED'].includes(job.state);
    const failure = (): Error =>
      new Error(`No sign of ${what}: ${JSON.stringify({ ...job, plan: undefined })}`);
    const ask = async (): Promise<unknown> => condition((job = await this.job(id))) || hasEnded();
    await waitFor(what, ask, { timeoutMs: 90_000, everyMs: 100 }).catch(() => undefined);
    if (!condition(job)) throw failure();
    return job;
  }

  waitForState(id: string, state: JobState): Promise<JobDetail> {
    return this.waitForJob(id, `the state ${state}`, (job) => job.state === state);
  }

  async send(topic: string, events: readonly unknown[], headers?: Record<string, string>): Promise<void> {
    const lines = events.map((event) => JSON.stringify(event)).join('\n');
    await this.api('POST', `/topics/${topic}/events`, lines, {
      'content-type': 'application/x-ndjson',
      ...headers,
    });
  }

  page<T>(topic: string, cursor?: string): Promise<EventPage<T>> {
    const query = new URLSearchParams({ limit: '10000', ...(cursor && { cursor }) }).toString();
    return this.persist(() => this.api<EventPage<T>>('GET', `/topics/${topic}/events?${query}`));
  }

  /** All that the topic holds now. */
  async read<T = Record<string, unknown>>(topic: string): Promise<T[]> {
    const values: T[] = [];
    for (
      let page = await this.page<T>(topic);
      page.events.length > 0;
      page = await this.page(topic, page.cursor)
    ) {
      values.push(...page.events.map(({ value }) => value));
    }
    return values;
  }

  /** Resolves when the job has finished. */
  async drain(id: string): Promise<JobDetail> {
    await this.api('POST', `/jobs/${id}/stop`, { drain: true });
    return this.waitForState(id, 'FINISHED');
  }

  /** Turns from a server that failed to another, if there is one. */
  protected turnFrom(_url: string): void {}
}
