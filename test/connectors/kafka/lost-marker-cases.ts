import { afterAll, beforeAll, expect, test } from 'vitest';
import { Cluster } from '#connectors/kafka/cluster.js';
import { kafkaSinkOptions } from '#connectors/kafka/kafka-options.js';
import { kafkaSink } from '#connectors/kafka/kafka.js';
import { produce } from '#connectors/kafka/produce.js';
import { TransactionalId } from '#connectors/kafka/transactional-id.js';
import { REPEAT_TIMEOUT_MS } from '#connectors/kafka/transactions.js';
import { onCleanup } from '../../support/cleanup.js';
import { connectorContext, numbered, openWriter, prepare, writeAndCommit } from '../../support/connectors.js';
import type { KafkaBroker } from '../../support/kafka.js';
import { waitFor } from '../../support/wait.js';
import { readTopic } from './messages.js';

const FIRST_SEQUENCE = 2 ** 20;

/**
 * A killed broker loses markers only now and then. The same state is made here at will: with verification off, a
 * producer can write to partitions that it never added to its transaction, and those get no marker.
 */
export function lostMarkerCases(kafka: () => KafkaBroker): void {
  const verify = (enabled: boolean) =>
    kafka().admin(async (admin) => {
      const name = 'transaction.partition.verification.enable';
      const broker = { resourceType: 4 as const, resourceName: '1' };
      await admin.alterConfigs({ resources: [{ ...broker, configs: [{ name, value: `${enabled}` }] }] });
      await waitFor('the setting', async () => {
        const [described] = await admin.describeConfigs({
          resources: [{ ...broker, configurationKeys: [name] }],
        });
        return described!.configs[0]!.value === `${enabled}`;
      });
    });
  beforeAll(() => verify(false));
  afterAll(() => verify(true));

  /** Checkpoint 1's three rows are in partition 0, and only partition 1 has the marker. */
  async function loseMarkers(outcome: 'commit' | 'abort') {
    const options = { brokers: kafka().brokers, topic: await kafka().createTopic(2) };
    const context = connectorContext();
    const writer = await openWriter(kafkaSink(options), context);
    const prepared: any = await prepare(writer, 1, numbered(3));
    const cluster = new Cluster(kafkaSinkOptions.parse(options), context);
    onCleanup(() => cluster.close());
    const topic = await cluster.describe();
    const id = await waitFor('the coordinators', () => TransactionalId.find(cluster, prepared.writer));
    await waitFor('the group', () => id.offset());
    const producer = await waitFor('an epoch', () => id.newEpoch(60_000));
    const messages = numbered(3).map((row) => ({
      partition: 0,
      key: undefined,
      value: JSON.stringify(row),
      timestamp: Date.now(),
      id: undefined,
    }));
    await id.addPartitions(producer, [1]);
    await produce(cluster, topic, messages, 'none', {
      ...producer,
      transactionalId: id.name,
      sequences: new Map(),
    });
    await id.setOffset(producer, FIRST_SEQUENCE);
    await id.end(producer, outcome);
    await waitFor('the end', async () => (await id.describe())!.transactionState.startsWith('Complete'));
    expect(await id.offset()).toBeUndefined();

    const expectEachRowOnce = async () => {
      await writeAndCommit(writer, 2, numbered(1, 3));
      await waitFor('the markers', async () => (await id.describe())!.transactionState === 'CompleteCommit');
      const rows = (await readTopic(kafka(), options.topic)).map(({ value }) => value);
      expect(rows.sort((a, b) => a.n - b.n)).toEqual(numbered(4));
    };
    return { id, repeat: () => writer.commit!(prepared), expectEachRowOnce };
  }

  test('keeps committed rows that no checkpoint holds any more', async () => {
    await (await loseMarkers('commit')).expectEachRowOnce();
  });

  test.each(['commit', 'abort'] as const)('writes a repeated chunk once after the %s', async (outcome) => {
    const { repeat, expectEachRowOnce } = await loseMarkers(outcome);
    await repeat();
    await expectEachRowOnce();
  });

  test.each([false, true])('finishes a repair that crashed (with partitions added: %s)', async (added) => {
    const { id, expectEachRowOnce } = await loseMarkers('commit');
    const producer = await id.newEpoch(REPEAT_TIMEOUT_MS);
    if (added) await id.addPartitions(producer, [0, 1]);
    await expectEachRowOnce();
  });
}
