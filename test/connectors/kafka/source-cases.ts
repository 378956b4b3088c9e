import { expect, test } from 'vitest';
import { kafkaSource, type KafkaSourceOptions } from '#connectors/kafka/kafka.js';
import { JobError } from '#core/errors.js';
import { connectorContext, failureOf, numbered, openReader, readUntil } from '../../support/connectors.js';
import type { KafkaBroker } from '../../support/kafka.js';
import { freePort } from '../../support/ports.js';
import { waitFor } from '../../support/wait.js';
import { asMessages } from './messages.js';

export function sourceCases(kafka: () => KafkaBroker): void {
  const sourceOf = (topic: string, options: Partial<KafkaSourceOptions> = {}) =>
    kafkaSource<any>({ brokers: kafka().brokers, topic, ...options });

  test('goes on from a position in the middle of a batch', async () => {
    const topic = await kafka().createTopic();
    await kafka().send(topic, asMessages(numbered(2500)));
    const first = await readUntil(await openReader(sourceOf(topic)), ({ records }) => records.length > 0);
    expect(first.records).toEqual(numbered(1024));
    const rest = await readUntil(await openReader(sourceOf(topic), { position: first.position }));
    expect(rest.records).toEqual(numbered(2500 - 1024, 1024));
  });

  test.each(['gzip', 'snappy', 'lz4', 'zstd'])("reads what Kafka's own %s codec wrote", async (codec) => {
    const topic = await kafka().createTopic(1, { 'compression.type': codec });
    const records = numbered(3000).map((record) => ({ ...record, text: `é${record.n}`.repeat(20) }));
    await kafka().send(topic, asMessages(records));
    expect((await readUntil(await openReader(sourceOf(topic)))).records).toEqual(records);
  });

  test('reads only committed records, also when an abort marker lies beyond a fetch', async () => {
    const topic = await kafka().createTopic();
    const producer = kafka().producer(`writes-${topic}`);
    const transact = async (outcome: 'commit' | 'abort', ...values: string[]) => {
      const transaction = await producer.beginTransaction();
      for (const value of values) await transaction.send({ messages: [{ topic, value }] });
      await transaction[outcome]();
    };
    await transact('abort', 'void 1');
    await transact('commit', 'one');
    await transact('abort', ...Array.from({ length: 5 }, () => 'void'.repeat(100_000)));
    await transact('commit', 'two');
    await transact('abort', 'void 3');
    const open = await producer.beginTransaction();
    await open.send({ messages: [{ topic, value: 'three' }] });
    await kafka().send(topic, [{ value: 'four' }]);

    const reader = await openReader(sourceOf(topic));
    const beforeOpen = await readUntil(reader, ({ position }: any) => position.offset === 14);
    expect(beforeOpen.records).toEqual(['one', 'two']);
    expect(reader.hasBacklog!()).toBe(true);
    await open.commit();
    const rest = await readUntil(reader);
    expect(rest.records).toEqual(['three', 'four']);
    expect(rest.position).toMatchObject({ offset: 17 });
  });

  test('starts at the latest record or at a time, and gives the records their own timestamps', async () => {
    const topic = await kafka().createTopic();
    await kafka().send(
      topic,
      [3000n, 1000n, 5000n, 4000n].map((timestamp) => ({ value: `at ${timestamp}`, timestamp })),
    );
    const fromTime = await readUntil(
      await openReader(sourceOf(topic, { startFrom: '1970-01-01T00:00:04Z' })),
    );
    expect(fromTime).toMatchObject({ records: ['at 5000', 'at 4000'], timestamps: [5000, 4000] });

    const readers = [
      await openReader(sourceOf(topic, { startFrom: 'latest' })),
      await openReader(sourceOf(topic, { startFrom: 9000 })),
    ];
    for (const reader of readers) expect((await reader.read())!.position).toMatchObject({ offset: 4 });
    await kafka().send(topic, [{ value: 'new' }]);
    for (const reader of readers) expect((await readUntil(reader)).records).toEqual(['new']);
  });

  test("takes the broker's append time for the time of arrival", async () => {
    const topic = await kafka().createTopic(1, { 'message.timestamp.type': 'LogAppendTime' });
    const before = Date.now();
    await kafka().send(topic, [{ value: 'x', timestamp: 1000n }]);
    const reader = await openReader(sourceOf(topic));
    const batch = await waitFor(
      'the record',
      async () => await reader.read().then((read) => read!.records.length > 0 && read),
    );
    expect(batch.timestamps![0]).toBeGreaterThanOrEqual(before);
    expect(batch.arrival).toEqual(batch.timestamps);
  });

  test('reads a partition that is added later from its start, also after a restart', async () => {
    const topic = await kafka().createTopic();
    const [source, context] = [sourceOf(topic, { startFrom: 'latest' }), connectorContext()];
    const { position } = (await (await openReader(source, { context })).read())!;
    await kafka().admin((admin) =>
      admin.createPartitions({ topics: [{ name: topic, count: 2, assignments: null }] }),
    );
    await kafka().awaitPartitions(topic, 2);
    await kafka().send(topic, [{ value: 'early', partition: 1 }]);
    expect((await readUntil(await openReader(source, { partition: 1, context }))).records).toEqual(['early']);

    const restarted = connectorContext();
    await source.discover(restarted, new Map([['0', position!]]));
    expect((await readUntil(await openReader(source, { partition: 1, context: restarted }))).records).toEqual(
      ['early'],
    );
  });

  test('fails on offsets that retention has removed, unless told to skip them', async () => {
    const topic = await kafka().createTopic();
    await kafka().send(topic, asMessages(numbered(2)));
    const { position } = await readUntil(await openReader(sourceOf(topic)));
    await kafka().send(topic, asMessages(numbered(4, 2)));
    await kafka().admin((admin) =>
      admin.deleteRecords({ topics: [{ name: topic, partitions: [{ partition: 0, offset: 5n }] }] }),
    );

    const failure = await failureOf(readUntil(await openReader(sourceOf(topic), { position })));
    expect(failure).toBeInstanceOf(JobError);
    expect(failure.message).toMatch(/partition 0 of "topic-\d+".*offsets 2 to 4 were removed.*onDataLoss/);
    const context = connectorContext();
    const skipping = await openReader(sourceOf(topic, { onDataLoss: 'skip' }), { position, context });
    expect((await readUntil(skipping)).records).toEqual([{ n: 5 }]);
    expect(context.logs).toContainEqual(expect.stringMatching(/^warn: .*offsets 2 to 4/));
  });

  test('does not take a new topic of the same name for the old one', async () => {
    const topic = await kafka().createTopic();
    await kafka().send(topic, asMessages(numbered(2)));
    const { position } = await readUntil(await openReader(sourceOf(topic)));
    await kafka().admin((admin) => admin.deleteTopics({ topics: [topic] }));
    await waitFor(
      'the deletion',
      async () => !(await kafka().admin((admin) => admin.listTopics())).includes(topic),
    );
    await kafka().createTopic(1, {}, topic);
    await kafka().send(topic, asMessages(numbered(5)));
    await expect(readUntil(await openReader(sourceOf(topic), { position }))).rejects.toThrow(
      /deleted and created again/,
    );
  });

  test('ends a drain at what was then the end of the log', async () => {
    const topic = await kafka().createTopic();
    await kafka().send(topic, asMessages(numbered(3)));
    const reader = await openReader(sourceOf(topic));
    reader.drain!(undefined);
    await reader.read();
    await kafka().send(topic, asMessages(numbered(3, 3)));
    expect(await readUntil(reader, () => false)).toMatchObject({
      records: numbered(3),
      position: { offset: 3 },
    });
  });

  test('shows checkpointed offsets in the consumer group', async () => {
    const topic = await kafka().createTopic();
    await kafka().send(topic, asMessages(numbered(7)));
    const reader = await openReader(sourceOf(topic), { context: connectorContext({ jobName: topic }) });
    const { position } = await readUntil(reader);
    const group = await waitFor('an offset', async () => {
      await reader.committed!(position!);
      const groups = await kafka().admin((admin) =>
        admin.listConsumerGroupOffsets({ groups: [`tidemark-${topic}`] }),
      );
      return groups.find(({ topics }) => topics.length > 0);
    });
    expect(group.topics).toMatchObject([
      { name: topic, partitions: [{ partitionIndex: 0, committedOffset: 7n }] },
    ]);
  });

  test('gives keys, headers and tombstones in an envelope, and otherwise rejects a tombstone', async () => {
    const topic = await kafka().createTopic();
    await kafka().send(topic, [
      { key: 'a', value: '{"n":1}', headers: { trace: 'é' }, timestamp: 5n },
      { key: 'a', value: null, timestamp: 6n },
    ]);
    expect((await readUntil(await openReader(sourceOf(topic, { envelope: true })))).records).toEqual([
      { key: 'a', value: { n: 1 }, headers: { trace: 'é' }, partition: 0, offset: 0, timestamp: 5 },
      { key: 'a', value: null, headers: {}, partition: 0, offset: 1, timestamp: 6 },
    ]);
    expect((await readUntil(await openReader(sourceOf(topic)))).unreadable).toEqual([
      { reason: expect.stringContaining('tombstones'), position: { partition: 0, offset: 1 }, raw: '' },
    ]);
  });

  test('tries each broker, and says what it cannot reach or find', async () => {
    const nowhere = `127.0.0.1:${await freePort()}`;
    const topic = await kafka().createTopic(2);
    const discover = (name: string, brokers: string[], retryFor = 1) =>
      sourceOf(name, { brokers, retryFor }).discover(connectorContext(), new Map());
    expect(await discover(topic, [nowhere, ...kafka().brokers])).toHaveLength(2);
    await expect(discover(topic, [nowhere])).rejects.toThrow(
      new RegExp(`^Cannot connect to Kafka at ${nowhere}: .*ECONNREFUSED`),
    );
    await expect(discover('absent', kafka().brokers)).rejects.toThrow('it has no topic "absent"');
  });
}
