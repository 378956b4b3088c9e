import { beforeAll, expect, test } from 'vitest';
import type { Diagnosis } from '#rest/insight.js';
import type { KafkaBroker } from '../../support/kafka.js';
import { type Embedded, startEmbedded } from '../../support/tidemark.js';
import { waitFor } from '../../support/wait.js';
import { countsNode, events, feed, IN_SECONDS, shown } from '../jobs.js';
import { asMessages, readTopic } from './messages.js';

export function serverCases(kafka: () => KafkaBroker): void {
  let tidemark: Embedded;
  beforeAll(async () => void (tidemark = await startEmbedded()));

  const node = (id: string, topic: string, more: object) => ({
    id,
    connector: 'kafka',
    brokers: kafka().brokers,
    retryFor: '5m',
    topic,
    ...more,
  });
  const submitCounts = async (name: string, partitions: number, text: string, watermarks = {}) => {
    const topic = await kafka().createTopic(partitions);
    await kafka().send(topic, asMessages(events(text)));
    const source = node('in', topic, {
      type: 'source',
      ...IN_SECONDS,
      watermarks: { maxOutOfOrderness: 0, ...watermarks },
    });
    return tidemark.submit({
      name,
      nodes: [
        source,
        countsNode(),
        { id: 'out', type: 'sink', input: 'counts', connector: 'topic', topic: name },
      ],
    });
  };
  const finding = (id: string, code: string) =>
    waitFor(code, async () => {
      const { findings } = await tidemark.api<Diagnosis>('GET', `/jobs/${id}/diagnosis`);
      return findings.find((found) => found.code === code);
    });

  test('silence is diagnosed, or ended by the clock once, also across a restart', async () => {
    const waiting = await submitCounts('waiting', 1, 'a@1 a@4');
    const lopsided = await submitCounts('lopsided', 2, 'a@1 a@12');
    const quiet = await submitCounts('quiet', 1, 'a@1 a@4', { quietAdvance: '1s' });

    expect((await finding(waiting, 'waiting-for-event-time')).message).toContain('00:00:10');
    expect((await finding(lopsided, 'silent-partition')).message).toMatch(/partition 1\b/i);
    expect([await tidemark.read('waiting'), await tidemark.read('lopsided')]).toEqual([[], []]);
    for (const id of [waiting, lopsided]) await tidemark.api('POST', `/jobs/${id}/cancel`, {});

    await waitFor('the row', async () => (await tidemark.read('quiet')).length > 0);
    await tidemark.api('POST', `/jobs/${quiet}/rescale`, { parallelism: 2 });
    await tidemark.waitForJob(quiet, 'the restart', (job) => job.slots.length === 2 && !job.pending);
    await tidemark.drain(quiet);
    expect(shown(await tidemark.read('quiet'))).toEqual(['a [0,10)=2']);
  });

  test('a copy is exact through kill -9 of Tidemark and of the broker, a new partition and a rescale', async () => {
    const [input, once, often] = [
      await kafka().createTopic(2),
      await kafka().createTopic(2),
      await kafka().createTopic(),
    ];
    const id = await tidemark.submit({
      name: 'copy',
      parallelism: 2,
      checkpointInterval: '200ms',
      nodes: [
        node('in', input, { type: 'source', discoveryInterval: '500ms' }),
        node('once', once, { type: 'sink', input: 'in', key: 'n' }),
        node('often', often, { type: 'sink', input: 'in', delivery: 'at-least-once' }),
      ],
    });
    let partitions = 2;
    const producer = kafka().producer();
    const feeder = feed((records) =>
      producer.send({
        messages: records.map(({ n }) => ({ topic: input, partition: n % partitions, value: `{"n":${n}}` })),
      }),
    );
    const progress = async () => {
      const committed = async () => (await readTopic(kafka(), input)).length;
      const target = (await committed()) + 100;
      await waitFor('more output', async () => (await readTopic(kafka(), once)).length > target, {
        everyMs: 300,
      });
    };

    await progress();
    await tidemark.process.killAll();
    await tidemark.start();
    await progress();

    const { attempt } = await tidemark.job(id);
    await kafka().stop();
    await kafka().start();
    await kafka().awaitPartitions(input, 2);
    await progress();
    expect(await tidemark.job(id)).toMatchObject({ attempt, state: 'RUNNING' });

    await kafka().admin((admin) =>
      admin.createPartitions({ topics: [{ name: input, count: 3, assignments: null }] }),
    );
    await kafka().awaitPartitions(input, 3);
    producer.clearMetadata();
    partitions = 3;
    await progress();
    await tidemark.api('POST', `/jobs/${id}/rescale`, { parallelism: 1 });
    await tidemark.waitForJob(id, 'the rescale', (job) => job.slots.length === 1 && !job.pending);
    const sent = await feeder.stop();
    await tidemark.drain(id);

    const numbersIn = async (topic: string) =>
      (await readTopic(kafka(), topic)).map(({ value }) => value.n).sort((a, b) => a - b);
    // The test's own producer may have repeated a batch when the broker died, so the input is the measure.
    const expected = await numbersIn(input);
    expect(new Set(expected).size).toBe(sent.length);
    await waitFor('the last markers', async () => (await numbersIn(once)).length >= expected.length);
    expect(await numbersIn(once)).toEqual(expected);
    expect(new Set(await numbersIn(often))).toEqual(new Set(expected));
  }, 400_000);
}
