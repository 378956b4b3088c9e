import { z } from 'zod';
import { messageOptionsSchema } from '../formats/read-options-schema.js';
import {
  deliveryOption,
  durationOption,
  onDataLossOption,
  retryForOption,
  startFromOption,
  tlsOption,
} from '../network/options.js';
import { secretOption } from '../secrets/secret-options.js';

const kafkaTopicOptions = z.strictObject({
  brokers: z
    .array(
      z.string().regex(/^(\[[\da-fA-F:.]+\]|[\w.-]+)(:\d{1,5})?$/, 'Give "host:port", one broker an item'),
    )
    .min(1)
    .describe('Some brokers of the cluster, each as "host:port"'),
  topic: z
    .string()
    .regex(/^[\w.-]{1,249}$/, 'A Kafka topic has up to 249 letters, digits, ".", "_" and "-"')
    .describe('The Kafka topic'),
  tls: tlsOption.describe('true, or the certificates to use'),
  sasl: z
    .strictObject({
      mechanism: z.enum(['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512']),
      username: secretOption,
      password: secretOption,
    })
    .optional()
    .describe('The login'),
  retryFor: retryForOption,
});

export const kafkaSourceOptions = kafkaTopicOptions.extend({
  startFrom: startFromOption,
  group: z
    .union([z.string().min(1), z.literal(false)])
    .optional()
    .describe('The consumer group that shows the offsets to lag monitors. By default tidemark-JOBNAME'),
  discoveryInterval: durationOption.default('10s').describe('How often new partitions are looked for'),
  onDataLoss: onDataLossOption,
  envelope: z
    .boolean()
    .default(false)
    .describe('Gives records as { key, value, headers, partition, offset, timestamp }'),
  ...messageOptionsSchema.shape,
});

export const kafkaSinkOptions = kafkaTopicOptions.extend({
  key: z
    .string()
    .min(1)
    .optional()
    .describe("The field that is the message's key. By default `key`, if there is one"),
  eventTime: z
    .boolean()
    .default(false)
    .describe('Stamps messages with their event time, not the time of writing'),
  compression: z.enum(['none', 'gzip', 'lz4']).default('none').describe('How batches are compressed'),
  maxMessageBytes: z
    .int()
    .min(1)
    .default(1_000_000)
    .describe("The largest row. Keep it below the topic's max.message.bytes"),
  delivery: deliveryOption,
});

export type KafkaTopicSettings = z.output<typeof kafkaTopicOptions>;
export type KafkaSourceOptions = z.input<typeof kafkaSourceOptions>;
export type KafkaSourceSettings = z.output<typeof kafkaSourceOptions>;
export type KafkaSinkSettings = z.output<typeof kafkaSinkOptions>;

export type KafkaSinkOptions<T> = Omit<z.input<typeof kafkaSinkOptions>, 'key'> & {
  /** The message's key, which chooses its partition: a field's name or a function. By default the field `key`. */
  readonly key?: string | ((record: T) => unknown);
};
