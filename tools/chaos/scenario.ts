import { isDeepStrictEqual } from 'node:util';
import type { JobAccount } from '#rest/insight.js';
import type { AppendResult, TopicInfo } from '#rest/topics.js';
import type { Api } from '../../test/support/api.js';

export type Row = Readonly<Record<string, unknown>>;

/** A windowed job, its input, and what it must give however it is disturbed. */
export interface Scenario {
  readonly name: string;
  readonly partitions: number;
  /** The fields of the JSON job's source, `in`, and of its window, `counts`. */
  readonly source: Row;
  readonly window: Row;
  /** With a header they are CSV, and otherwise JSON lines. */
  readonly header?: string;
  readonly lines: readonly string[];
  /** Compared in any order, on the fields that these have. */
  readonly rows: readonly Row[];
  readonly late: readonly Row[];
  readonly rejected: number;
}

/** One run of a scenario over REST. Every request is repeated until it is answered. */
export class ScenarioRun {
  /** How many lines have been acknowledged. */
  sent = 0;
  private readonly input: string;

  constructor(
    private readonly tidemark: Api,
    private readonly scenario: Scenario,
    readonly name = scenario.name,
  ) {
    this.input = `${name}-in`;
  }

  async submit(parallelism: number, settings: Row = {}): Promise<void> {
    const { tidemark, scenario, name, input } = this;
    await tidemark.persist(() =>
      tidemark.api('PUT', `/topics/${input}`, { partitions: scenario.partitions }),
    );
    const nodes = [
      { ...scenario.source, id: 'in', type: 'source', connector: 'topic', topic: input },
      { ...scenario.window, id: 'counts', type: 'window', input: 'in' },
      { id: 'out', type: 'sink', input: 'counts', connector: 'topic', topic: `${name}-out` },
    ];
    await tidemark.submit({ name, parallelism, ...settings, nodes });
  }

  /** Sends the next lines, up to this share of them all. Gives a function that repeats the request. */
  async feed(share: number): Promise<() => Promise<AppendResult>> {
    const { header, lines } = this.scenario;
    const end = Math.min(Math.ceil(lines.length * share), lines.length);
    const body = [...(header ? [header] : []), ...lines.slice(this.sent, end), ''].join('\n');
    const headers = {
      'content-type': header ? 'text/csv' : 'application/x-ndjson',
      'idempotency-key': `${this.name}-${this.sent}-${end}`,
    };
    const request = (): Promise<AppendResult> =>
      this.tidemark.persist(() => this.tidemark.api('POST', `/topics/${this.input}/events`, body, headers));
    if (end > this.sent) await request();
    this.sent = end;
    return request;
  }

  async hasReadAll(): Promise<boolean> {
    return (await this.accounts()).get('in')?.in === this.sent;
  }

  async requestDrain(): Promise<void> {
    await this.tidemark.persist(async () => {
      if ((await this.tidemark.job(this.name)).goal === 'drain') return;
      await this.tidemark.api('POST', `/jobs/${this.name}/stop`, { drain: true });
    });
  }

  /** Waits for the job to finish, and lists all that is wrong with what it left. */
  async mistakes(): Promise<string[]> {
    const { tidemark, scenario, name } = this;
    await tidemark.waitForState(name, 'FINISHED');
    const { lines, rows, late, rejected } = scenario;
    const topic = await tidemark.persist(() => tidemark.api<TopicInfo>('GET', `/topics/${this.input}`));
    const usable = lines.length - rejected;
    const nothing = { passed: 0, counted: 0, filtered: 0, late: 0, rejected: 0, out: 0 };
    const accounts = await this.accounts();
    const expected = {
      in: { ...nothing, in: lines.length, passed: usable, rejected, out: usable },
      counts: { ...nothing, in: usable, counted: usable - late.length, late: late.length, out: rows.length },
      out: { ...nothing, in: rows.length, passed: rows.length },
    };
    return [
      ...unequal('events in the input', topic.events, lines.length),
      ...differences('row', await tidemark.read(`${name}-out`), rows),
      ...differences('late event', await tidemark.read(`${name}.late`), late),
      ...unequal('dead letters', (await tidemark.read(`${name}.dead-letters`)).length, rejected),
      ...Object.entries(expected).flatMap(([id, right]) =>
        unequal(`account of ${id}`, accounts.get(id), right),
      ),
    ].map((mistake) => `${name}: ${mistake}`);
  }

  private async accounts(): Promise<Map<string, JobAccount['nodes'][number]['account']>> {
    const { tidemark, name } = this;
    const { nodes } = await tidemark.persist(() => tidemark.api<JobAccount>('GET', `/jobs/${name}/account`));
    return new Map(nodes.map(({ id, account }) => [id, account]));
  }
}

function unequal(what: string, got: unknown, right: unknown): string[] {
  return isDeepStrictEqual(got, right)
    ? []
    : [`${what}: ${JSON.stringify(got)}, not ${JSON.stringify(right)}`];
}

/** Names each row that is lost, and each that is doubled or should not be there. */
export function differences(what: string, got: readonly Row[], right: readonly Row[]): string[] {
  const fields = Object.keys(right[0] ?? got[0] ?? {});
  const surplus = new Map<string, number>();
  const count = (row: Row, by: number): void => {
    const text = JSON.stringify(row, fields);
    surplus.set(text, (surplus.get(text) ?? 0) + by);
  };
  for (const row of got) count(row, 1);
  for (const row of right) count(row, -1);
  return [...surplus].flatMap(([text, by]) =>
    by === 0 ? [] : [`${by < 0 ? 'lost' : 'extra'} ${what} ${text}`],
  );
}
