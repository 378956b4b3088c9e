import type { SinkContext, SinkWriter } from '#core/connector/sink.js';
import { toJsonText } from '#core/encoding/json-text.js';
import { DeferredWriter } from '../network/deferred-writer.js';
import { EagerWriter } from '../network/eager-writer.js';
import { parseOptions } from '../network/options.js';
import { RedisLink } from './redis-link.js';
import { type RedisSinkOptions, redisSinkOptions } from './redis-options.js';

/**
 * A script runs whole or, for lack of memory or with a key of the wrong type, fails before its first write. Each
 * writer's last sequence is in the hash KEYS[2]. Without a writer the rows are just added.
 */
const APPEND = `
local writer, sequence, field, maxLength, rows = ARGV[1], ARGV[2], ARGV[3], ARGV[4], ARGV[5]
if writer ~= '' and tonumber(redis.call('HGET', KEYS[2], writer) or '-1') >= tonumber(sequence) then return end
for row in string.gmatch(rows, '[^\\n]+') do redis.call('XADD', KEYS[1], '*', field, row) end
if writer ~= '' then redis.call('HSET', KEYS[2], writer, sequence) end
if maxLength ~= '' then redis.call('XTRIM', KEYS[1], 'MAXLEN', '~', maxLength) end
`;

/** Redis serves nobody else while a script runs. */
const LIMITS = { chunkRows: 1000, heldRows: 500_000 };

export async function openRedisWriter<T>(
  options: RedisSinkOptions,
  context: SinkContext,
): Promise<SinkWriter<T>> {
  const settings = parseOptions(redisSinkOptions, options, 'Redis sink');
  const { stream, field, maxLength = '' } = settings;
  const link = new RedisLink(settings, context);
  // Fails now, and not at the first commit, if the key holds something else.
  await link.reach((client) => client.xlen(stream));

  const append = async (rows: readonly string[], writer = '', sequence = 0): Promise<void> => {
    const keys = [stream, `${stream}:tidemark-commits`];
    await link.persist('write to', (client) =>
      client.eval(APPEND, keys.length, ...keys, writer, sequence, field, maxLength, rows.join('\n')),
    );
  };
  const common = { encode: (record: T) => toJsonText(record), close: () => link.close() };
  if (settings.delivery === 'at-least-once') return new EagerWriter({ ...common, send: append });
  return new DeferredWriter(
    { ...common, deliver: ({ rows, writer, sequence }) => append(rows, writer, sequence) },
    context,
    LIMITS,
  );
}
