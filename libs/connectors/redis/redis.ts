import type { Sink } from '#core/connector/sink.js';
import type { Source } from '#core/connector/source.js';
import { requireOptions } from '../network/required.js';
import { describeUrl } from '../secrets/secret.js';
import type { RedisSinkOptions, RedisSourceOptions } from './redis-options.js';

export type { RedisSinkOptions, RedisSourceOptions };

/** Reads a Redis stream as one partition, exactly once. A record's own timestamp is the time in its entry's id. */
export function redisSource<T = unknown>(options: RedisSourceOptions): Source<T> {
  requireOptions(options, ['url', 'stream'], 'Redis source');
  return {
    description: { connector: 'redis', target: options.stream, settings: { url: describeUrl(options.url) } },
    bounded: false,
    emitsTimestamps: true,
    discover: () => Promise.resolve([{ id: options.stream }]),
    open: async (_partition, position, context) =>
      (await import('./redis-reader.js')).openRedisReader(options, position, context),
  };
}

/** Adds each record to a Redis stream, as JSON in one field. */
export function redisSink<T>(options: RedisSinkOptions): Sink<T> {
  requireOptions(options, ['url', 'stream'], 'Redis sink');
  const { url, stream, delivery = 'exactly-once' } = options;
  return {
    description: { connector: 'redis', target: stream, settings: { url: describeUrl(url), delivery } },
    open: async (context) => (await import('./redis-writer.js')).openRedisWriter(options, context),
  };
}
