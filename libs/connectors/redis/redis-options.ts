import { z } from 'zod';
import { messageOptionsSchema } from '../formats/read-options-schema.js';
import {
  deliveryOption,
  onDataLossOption,
  retryForOption,
  startFromOption,
  tlsOption,
} from '../network/options.js';
import { urlOption } from '../secrets/secret-options.js';

const redisStreamOptions = z.strictObject({
  url: urlOption(['redis', 'rediss']).describe('The server, as a URL'),
  stream: z.string().min(1).describe("The stream's key"),
  tls: tlsOption.describe('Certificates for a rediss:// URL'),
  retryFor: retryForOption,
});

export const redisSourceOptions = redisStreamOptions.extend({
  startFrom: startFromOption,
  field: z
    .string()
    .optional()
    .describe("The field of an entry that holds the record. By default the entry's fields are the record"),
  onDataLoss: onDataLossOption,
  ...messageOptionsSchema.shape,
});

export const redisSinkOptions = redisStreamOptions.extend({
  field: z.string().default('data').describe("The field of an entry that takes the row's JSON"),
  maxLength: z.int().min(1).optional().describe('Trims the stream to about this many entries'),
  delivery: deliveryOption,
});

export type RedisStreamSettings = z.output<typeof redisStreamOptions>;
export type RedisSourceOptions = z.input<typeof redisSourceOptions>;
export type RedisSourceSettings = z.output<typeof redisSourceOptions>;
export type RedisSinkOptions = z.input<typeof redisSinkOptions>;
