import { compatibilityPartitioner } from '@platformatic/kafka';
import { expect, test } from 'vitest';
import { kafkaSink, type KafkaSinkOptions } from '#connectors/kafka/kafka.js';
import { JobError } from '#core/errors.js';
import {
  connectorContext,
  failureOf,
  numbered,
  openWriter,
  prepare,
  writeAndCommit,
} from '../../support/connectors.js';
import type { KafkaBroker } from '../../support/kafka.js';
import { waitFor } from '../../support/wait.js';
import { readTopic } from './messages.js';

export function sinkCases(kafka: () => KafkaBroker): void {
  const sinkOf = (topic: string, options: Partial<KafkaSinkOptions<any>> = {}) =>
    kafkaSink<any>({ brokers: kafka().brokers, topic, ...options });
  /** A commit is answered a moment before its markers make the rows visible. */
  const awaitMessages = (topic: string, count: number) =>
    waitFor(`${count} messages`, async () => {
      const messages = await readTopic(kafka(), topic);
      return messages.length >= count && messages;
    });

  test('writes each row once, whichever attempts repeat its commit, and nothing uncommitted', async () => {
    const topic = await kafka().createTopic();
    const first = connectorContext();
    const stale = await openWriter(sinkOf(topic), first);
    await writeAndCommit(stale, 1, numbered(10));
    const prepared = await prepare(stale, 2, numbered(11_000, 10));
    await prepare(stale, 3, [{ n: 'of a checkpoint that never completed' }]);

    const other = await openWriter(
      sinkOf(topic),
      connectorContext({ jobId: first.jobId, attempt: 2, subtask: 1 }),
    );
    await Promise.all([stale.commit!(prepared), other.commit!(prepared)]);
    const successor = await openWriter(sinkOf(topic), connectorContext({ jobId: first.jobId, attempt: 3 }));
    await successor.commit!(prepared);
    await stale.commit!(prepared);
    await writeAndCommit(successor, 4, numbered(1, 11_010));

    const messages = await waitFor('the last row', async () => {
      const read = await readTopic(kafka(), topic);
      return read.at(-1)?.value.n === 11_010 && read;
    });
    expect(messages.map(({ value }) => value)).toEqual(numbered(11_011));
    expect(new Set(messages.map(({ headers }) => headers['tidemark-id'])).size).toBe(11_011);
  });

  test('loses nothing to a transaction that failed half way', async () => {
    const topic = await kafka().createTopic(1, { 'max.message.bytes': '300000' });
    const writer = await openWriter(sinkOf(topic));
    const prepared = await prepare(writer, 1, ['small', 'large'.repeat(80_000)]);
    const failure = await failureOf(writer.commit!(prepared));
    expect(failure).toBeInstanceOf(JobError);
    expect(failure.message).toMatch(/MESSAGE_TOO_LARGE.*max\.message\.bytes/);

    const configs = [{ name: 'max.message.bytes', value: '1000000' }];
    await kafka().admin((admin) =>
      admin.alterConfigs({ resources: [{ resourceType: 2, resourceName: topic, configs }] }),
    );
    const resumed = await openWriter(sinkOf(topic));
    await waitFor('the new limit', () => resumed.commit!(prepared).then(() => true));
    expect((await awaitMessages(topic, 2)).map(({ value }) => value.length)).toEqual([7, 400_002]);
  });

  test.each(['gzip', 'lz4'] as const)(
    'puts a key where the Java client would, compressed by %s',
    async (compression) => {
      const topic = await kafka().createTopic(5);
      const rows = ['a', 'tab\there', 'é', 7, ['x', 1]].map((key) => ({ key }));
      await writeAndCommit(await openWriter(sinkOf(topic, { compression })), 1, rows);
      const messages = await awaitMessages(topic, rows.length);
      expect(messages.map(({ key }) => key).sort()).toEqual(['7', '["x",1]', 'a', 'tab\there', 'é']);
      for (const { key, partition } of messages)
        expect(partition).toBe(compatibilityPartitioner({} as never, Buffer.from(key!)) % 5);
    },
  );

  test('at least once, has rows in the log by the barrier, with their event time if asked', async () => {
    const topic = await kafka().createTopic();
    const writer = await openWriter(
      sinkOf(topic, { delivery: 'at-least-once', eventTime: true, key: (row) => row.id }),
    );
    writer.write({ id: 'past' }, 9999);
    writer.write({ id: 'future' }, Date.now() + 86_400_000);
    expect(await writer.prepareCommit!(1)).toBeUndefined();
    const [past, future] = await readTopic(kafka(), topic);
    expect(past).toMatchObject({ key: 'past', timestamp: 9999 });
    expect(future!.timestamp).toBeLessThanOrEqual(Date.now());
  });

  test('refuses a row that is too large before a checkpoint holds it', async () => {
    const writer = await openWriter(sinkOf(await kafka().createTopic()));
    expect(() => writer.write('é'.repeat(600_000), NaN)).toThrow(/maxMessageBytes of 1000000/);
  });
}
