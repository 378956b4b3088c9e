// Rows a second through one subtask of each connector, with its service on loopback: node dist/bench/connectors.js [rows]
import type { Sink } from '#core/connector/sink.js';
import type { Source } from '#core/connector/source.js';
import { kafkaSink, kafkaSource } from '#connectors/kafka/kafka.js';
import { postgresSink } from '#connectors/postgres/postgres.js';
import { redisSink, redisSource } from '#connectors/redis/redis.js';
import { cleanUp } from '../test/support/cleanup.js';
import { openReader, openWriter, writeAndCommit } from '../test/support/connectors.js';
import { startKafka } from '../test/support/kafka.js';
import { freshDatabase } from '../test/support/postgres.js';
import { startRedis } from '../test/support/redis.js';

const ROWS_PER_CHECKPOINT = 50_000;
const checkpoints = Math.ceil(Number(process.argv[2] ?? 500_000) / ROWS_PER_CHECKPOINT);
const rows = checkpoints * ROWS_PER_CHECKPOINT;

async function measure(connector: string, work: () => Promise<void>): Promise<void> {
  const start = performance.now();
  await work();
  const rowsPerSecond = Math.round((rows * 1000) / (performance.now() - start));
  console.log(JSON.stringify({ connector, rows, rowsPerSecond }));
}

async function write(connector: string, sink: Sink<object>): Promise<void> {
  const writer = await openWriter(sink);
  await measure(connector, async () => {
    for (let checkpoint = 1; checkpoint <= checkpoints; checkpoint++) {
      const batch = Array.from({ length: ROWS_PER_CHECKPOINT }, (_, index) => ({
        key: `/page/${index % 1000}`,
        id: checkpoint * ROWS_PER_CHECKPOINT + index,
        at: Date.now(),
        value: (index * 7919) % 10_007,
      }));
      await writeAndCommit(writer, checkpoint, batch);
    }
  });
}

async function read(connector: string, source: Source<unknown>): Promise<void> {
  const reader = await openReader(source);
  await measure(connector, async () => {
    for (let seen = 0; seen < rows;) seen += (await reader.read())!.records.length;
  });
}

try {
  const url = await freshDatabase();
  await write('postgres sink, append', postgresSink({ url, table: 'appended' }));
  await write(
    'postgres sink, upsert',
    postgresSink({ url, table: 'upserted', mode: 'upsert', primaryKey: ['id'] }),
  );

  const stream = { url: (await startRedis()).url, stream: 'rows' };
  await write('redis sink, exactly once', redisSink(stream));
  await read('redis source', redisSource(stream));

  const kafka = await startKafka();
  const topic = { brokers: kafka.brokers, topic: await kafka.createTopic() };
  await write('kafka sink, at least once', kafkaSink({ ...topic, delivery: 'at-least-once' }));
  await read('kafka source', kafkaSource(topic));
  await write('kafka sink, exactly once', kafkaSink(topic));
} finally {
  await cleanUp();
}
