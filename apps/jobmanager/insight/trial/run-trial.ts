import { randomUUID } from 'node:crypto';
import type { Sink } from '#core/connector/sink.js';
import type { Source, SourceBatch } from '#core/connector/source.js';
import { toJsonText } from '#core/encoding/json-text.js';
import { messageOf } from '#core/errors.js';
import type { Json } from '#core/json.js';
import { totalAccounts } from '#core/runtime/accounts.js';
import { LocalRun } from '#core/runtime/local-run.js';
import { BUNDLE_FORMAT } from '#jobfile/bundle.js';
import { loadBundle } from '#jobfile/load-bundle.js';
import type { Trial } from '#rest/insight.js';
import type { Run } from '#storage/topics/log.js';
import { adviceOf } from '../advice.js';

const MAX_RECORDS = 200;
const MAX_EXCERPT_CHARS = 256 * 1024;
const MAX_NOTICES = 100;
/** A name that no source reads. */
const OUTPUT_TOPIC = `trial-${randomUUID()}`;

export interface TrialInput {
  /** A valid JSON job whose sources are all topics. */
  readonly job: { readonly [name: string]: unknown };
  readonly topics: readonly { readonly name: string; readonly runs: readonly Run[] }[];
}

/** Counts what is written to it, and keeps the first records. */
class Excerpt implements Sink<unknown> {
  readonly description = { connector: 'trial' };
  readonly kept: Trial['late'] = { total: 0, first: [] };
  #chars = 0;

  open(): { write(record: unknown): void } {
    return {
      write: (record) => {
        if (++this.kept.total > MAX_RECORDS || this.#chars > MAX_EXCERPT_CHARS) return;
        const text = toJsonText(record);
        this.#chars += text.length;
        if (this.#chars <= MAX_EXCERPT_CHARS) this.kept.first.push(JSON.parse(text));
      },
    };
  }
}

/** Runs a job on the events given. Every sink becomes a topic, and the topics exist only in this function. */
export async function runTrial({ job, topics }: TrialInput): Promise<Trial> {
  const nodes = (job.nodes as { id: string; type: string; input?: unknown }[]).map((node) =>
    node.type === 'sink'
      ? { id: node.id, type: 'sink', input: node.input, connector: 'topic', topic: OUTPUT_TOPIC }
      : node,
  );
  const build = await loadBundle({
    bundleFormat: BUNDLE_FORMAT,
    kind: 'json',
    job: { ...job, nodes } as Json,
  });
  const { plan } = build();
  const sinks = new Map(
    plan.nodes.filter(({ type }) => type === 'sink').map(({ id }) => [id, new Excerpt()]),
  );
  const [late, deadLetters] = [new Excerpt(), new Excerpt()];
  const notices = new Set<string>();

  const run = new LocalRun(() => build({ parallelism: 1 }), {
    lateEvents: late,
    deadLetters,
    topics: {
      source: (name) => sourceOf(topics.find((topic) => topic.name === name)?.runs ?? []),
      sink: () => ({ open: ({ node }) => sinks.get(node)!.open() }),
    },
    onLog: ({ level, message }) => {
      if (level !== 'print' && notices.size < MAX_NOTICES) notices.add(message);
    },
  });
  const failure = await run.done.then(() => undefined, messageOf);

  const statuses = run.status();
  const accounts = totalAccounts(statuses);
  const disorder = statuses.flatMap((status) => status.nodes);
  return {
    sinks: [...sinks].map(([id, { kept }]) => ({ id, ...kept })),
    late: late.kept,
    deadLetters: deadLetters.kept,
    nodes: plan.nodes.flatMap(({ id, type }) => {
      const account = accounts.get(id);
      return account ? [{ id, type, account }] : [];
    }),
    advice: adviceOf(plan, disorder, (id) => accounts.get(id)?.late ?? 0).nodes,
    notices: [...notices],
    error: failure,
  };
}

function sourceOf<T>(runs: readonly Run[]): Pick<Source<T>, 'discover' | 'open'> {
  const partitions = [...new Set(runs.map((run) => run.partition))];
  return {
    discover: () => Promise.resolve(partitions.map((index) => ({ id: String(index), index }))),
    open: ({ index }) => {
      const batches = runs.filter((run) => run.partition === index).map(toBatch<T>);
      return {
        read: () => Promise.resolve(batches.shift() ?? null),
        hasBacklog: () => true,
        close: () => undefined,
      };
    },
  };
}

function toBatch<T>({ partition, firstOffset, lines, appendedAt, writtenByJob }: Run): SourceBatch<T> {
  return {
    records: lines.map((line) => JSON.parse(line) as T),
    arrival: appendedAt,
    writtenByJob,
    origin: (index) => ({ position: { partition, offset: firstOffset + index }, raw: lines[index] ?? '' }),
  };
}
