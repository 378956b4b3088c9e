import {
  aggregates,
  type DataStream,
  defineJob,
  type Environment,
  sources,
  timestamps,
  watermarks,
  windows,
} from 'tidemark';
import { expect, test } from 'vitest';
import { buildGraph } from '#core/api/job.js';
import type { Sink } from '#core/connector/sink.js';
import { LocalRun } from '#core/runtime/local-run.js';
import { onCleanup } from '../../support/cleanup.js';
import type { KafkaBroker } from '../../support/kafka.js';
import { waitFor } from '../../support/wait.js';
import { events, shown } from '../jobs.js';
import { asMessages } from './messages.js';

/** Counts a stream by key in this thread. */
function count(input: (env: Environment) => DataStream<any>, size: '10s' | '1m' = '10s') {
  const seen = { rows: [] as any[], late: [] as any[], deadLetters: [] as any[], logs: [] as string[] };
  const into = (list: unknown[]): Sink<any> => ({
    description: { connector: 'list' },
    open: () => ({ write: (record) => void list.push(structuredClone(record)) }),
  });
  const job = defineJob('counts', (env) => {
    const keyed = input(env).keyBy((event) => event.key);
    keyed.window(windows.tumbling(size)).aggregate({ count: aggregates.count() }).to(into(seen.rows));
  });
  const run = new LocalRun(() => buildGraph(job), {
    lateEvents: into(seen.late),
    deadLetters: into(seen.deadLetters),
    onLog: ({ message }) => seen.logs.push(message),
  });
  onCleanup(() => run.cancel());
  const partitions = () => run.status()[0]!.nodes.flatMap((node) => node.partitions ?? []);
  return { ...seen, partitions, drain: () => (run.drain(), run.done) };
}

export function timeCases(kafka: () => KafkaBroker): void {
  const from = (
    env: Environment,
    topic: string,
    strategy = watermarks.monotonous<any>(),
    unit: 's' | 'ms' | false = 's',
  ) =>
    env.from(sources.kafka<any>({ brokers: kafka().brokers, topic }), {
      timestamp: timestamps.field('at', unit ? { unit } : {}),
      watermarks: strategy,
    });
  const send = (topic: string, text: string, partition = 0) =>
    kafka().send(topic, asMessages(events(text), partition));

  test('an empty partition goes idle, and what it then brings may be late', async () => {
    const topic = await kafka().createTopic(2);
    await send(topic, 'a@1 a@12');
    const job = count((env) => from(env, topic, watermarks.monotonous().withIdleness('2s')));
    // Both partitions fall silent at about the same time, and either may be the first to go idle.
    await waitFor('the window', () => job.rows.length > 0);
    expect(shown(job.rows)).toEqual(['a [0,10)=1']);
    await send(topic, 'b@3', 1);
    await job.drain();
    expect([shown(job.rows), job.late]).toEqual([['a [0,10)=1', 'a [10,20)=1'], events('b@3')]);
  });

  test('an input that has ended does not end time for an idle partition', async () => {
    const topic = await kafka().createTopic();
    await send(topic, 'a@2');
    const job = count((env) =>
      env
        .from(sources.elements(events('a@1')), {
          timestamp: ({ at }) => at * 1000,
          watermarks: watermarks.monotonous(),
        })
        .union(from(env, topic, watermarks.monotonous().withIdleness('300ms'))),
    );
    await waitFor('idleness', () => job.partitions().some(({ state }) => state === 'idle'));
    await send(topic, 'a@5 a@12');
    await waitFor('the window', () => job.rows.length > 0);
    expect([shown(job.rows), job.late]).toEqual([['a [0,10)=3'], []]);
    await job.drain();
  });

  test('a partition with unread records is not idle while an operator blocks', async () => {
    const topic = await kafka().createTopic(2);
    await send(topic, 'a@1 a@25');
    await send(topic, 'b@2 b@3', 1);
    let blocked = false;
    const block = (event: unknown) => {
      if (!blocked) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5000);
      blocked = true;
      return event;
    };
    const job = count((env) => from(env, topic, watermarks.monotonous().withIdleness('1s')).map(block));
    await waitFor('the windows', () => job.rows.length >= 2);
    expect([shown(job.rows), job.late]).toEqual([['a [0,10)=1', 'b [0,10)=2'], []]);
    await job.drain();
  });

  test('epoch seconds without a unit are read as seconds, and that is said', async () => {
    const topic = await kafka().createTopic();
    await send(topic, 'a@1767225600 a@1767225630 a@1767225660');
    const job = count((env) => from(env, topic, undefined, false), '1m');
    await job.drain();
    expect(job.rows).toMatchObject([
      { windowStart: '2026-01-01T00:00:00.000Z', count: 2 },
      { windowStart: '2026-01-01T00:01:00.000Z', count: 1 },
    ]);
    expect(job.logs).toContainEqual(expect.stringContaining('seconds'));
  });

  test('an event a day ahead is a dead letter, and the others are counted', async () => {
    const topic = await kafka().createTopic();
    const now = Date.now();
    await send(topic, `a@${now} a@${now + 86_400_000} a@${now} a@${now}`);
    const job = count((env) => from(env, topic, undefined, 'ms'));
    await job.drain();
    expect(job.rows).toMatchObject([{ count: 3 }]);
    expect(job.deadLetters).toMatchObject([
      { position: { partition: 0, offset: 1 }, reason: expect.stringContaining('ahead') },
    ]);
  });

  test('bad records are dead letters with their bytes and offsets', async () => {
    const topic = await kafka().createTopic();
    const bad = ['{"key":"a",', '{"key":"a","at":"soon"}', '{"at":1}'];
    await kafka().send(topic, [
      ...asMessages(events('a@1')),
      ...bad.map((value) => ({ value })),
      ...asMessages(events('a@2 a@11')),
    ]);
    const job = count((env) => from(env, topic).map((event) => ({ key: event.key.toLowerCase() })));
    await job.drain();
    expect(shown(job.rows)).toEqual(['a [0,10)=2', 'a [10,20)=1']);
    expect(job.deadLetters).toMatchObject(
      [/JSON/, /soon/, /toLowerCase/].map((reason, at) => ({
        reason: expect.stringMatching(reason),
        position: { partition: 0, offset: at + 1 },
        raw: bad[at],
      })),
    );
  });
}
