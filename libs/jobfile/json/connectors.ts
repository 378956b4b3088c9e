import { resolve } from 'node:path';
import { z } from 'zod';
import { readOptionsSchema } from '#connectors/formats/read-options-schema.js';
import { kafkaSinkOptions, kafkaSourceOptions } from '#connectors/kafka/kafka-options.js';
import { startFromOption } from '#connectors/network/options.js';
import { postgresSinkOptions } from '#connectors/postgres/postgres-options.js';
import { redisSinkOptions, redisSourceOptions } from '#connectors/redis/redis-options.js';
import { socketSourceOptions } from '#connectors/socket/socket-options.js';
import { webhookSinkOptions } from '#connectors/webhook/webhook-options.js';
import type { Sink } from '#core/connector/sink.js';
import type { Source } from '#core/connector/source.js';
import { isReservedTopic, TOPIC_NAME, TOPIC_NAME_RULE } from '#core/connector/topic-names.js';
import { sinks, sources } from '#sdk/index.js';
import { duration, fieldName } from './settings.js';
import { keyOf } from './values.js';

/** A source or a sink as JSON jobs know it. Its options stand on the node, beside `connector`. */
export interface Connector<Made> {
  readonly summary: string;
  readonly options: z.ZodObject;
  /** `options` have passed the schema. Relative paths start from `baseDir`. */
  create(options: unknown, baseDir: string): Made;
}

function connector<Options extends z.ZodObject, Made>(
  summary: string,
  options: Options,
  create: (options: z.output<Options>, baseDir: string) => Made,
): Connector<Made> {
  return { summary, options, create: (given, baseDir) => create(given as z.output<Options>, baseDir) };
}

const topicName = z.string().regex(TOPIC_NAME, TOPIC_NAME_RULE).meta({ pattern: undefined });
const path = z
  .string()
  .min(1)
  .refine((text) => !text.includes('\0'), 'A path has no NUL character.');

export const SOURCES: Readonly<Record<string, Connector<Source<unknown>>>> = {
  topic: connector(
    'Reads a Tidemark topic.',
    z.strictObject({ topic: topicName.describe('It is created if need be.'), startFrom: startFromOption }),
    ({ topic, startFrom }) => sources.topic(topic, { startFrom }),
  ),
  file: connector(
    'Reads CSV, TSV, JSON or lines of text from files, which may be gzipped.',
    z.strictObject({
      path: path.describe('A file, a folder or a pattern such as "logs/*.csv", relative to the job file.'),
      watch: duration(10)
        .optional()
        .describe('Looks for new and growing files at this interval, and never ends.'),
      ...readOptionsSchema.shape,
    }),
    ({ path, ...options }, baseDir) => sources.file(resolve(baseDir, path), options),
  ),
  stdin: connector('Reads the standard input of "tidemark run".', readOptionsSchema, (options) =>
    sources.stdin(options),
  ),
  kafka: connector('Reads a Kafka topic.', kafkaSourceOptions, (options) => sources.kafka(options)),
  redis: connector('Reads a Redis stream.', redisSourceOptions, (options) => sources.redis(options)),
  socket: connector('Reads lines from a TCP server.', socketSourceOptions, (options) =>
    sources.socket(options),
  ),
};

export const SINKS: Readonly<Record<string, Connector<Sink<never>>>> = {
  topic: connector(
    'Writes to a Tidemark topic, exactly once.',
    z.strictObject({
      topic: topicName
        .refine(
          (topic) => !isReservedTopic(topic),
          'The endings ".late" and ".dead-letters" are reserved for what a job sets aside.',
        )
        .describe('It is created if need be.'),
      key: fieldName
        .optional()
        .describe('The field that chooses the partition. By default "key", if there is one.'),
    }),
    ({ topic, key }) => sinks.topic(topic, key === undefined ? {} : { key: keyOf(key) }),
  ),
  stdout: connector("Prints JSON lines. On a server they go to the job's log.", z.strictObject({}), () =>
    sinks.stdout(),
  ),
  file: connector(
    'Writes whole files to a folder, exactly once.',
    z.strictObject({
      path: path.describe('The folder, relative to the job file.'),
      format: z.enum(['jsonl', 'csv']).optional().describe('By default JSON lines.'),
      columns: z
        .array(fieldName)
        .min(1)
        .optional()
        .describe('CSV: the fields to write, in order. By default all.'),
    }),
    ({ path, ...options }, baseDir) => sinks.file(resolve(baseDir, path), options),
  ),
  kafka: connector('Writes to a Kafka topic.', kafkaSinkOptions, (options) => sinks.kafka(options)),
  redis: connector('Writes to a Redis stream.', redisSinkOptions, (options) => sinks.redis(options)),
  postgres: connector('Writes rows to a Postgres table.', postgresSinkOptions, (options) =>
    sinks.postgres(options),
  ),
  webhook: connector('Posts records to a URL.', webhookSinkOptions, (options) => sinks.webhook(options)),
};
