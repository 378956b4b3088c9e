import type { Source } from '#core/connector/source.js';
import { requireOptions } from '../network/required.js';
import type { SocketSourceOptions } from './socket-options.js';

export type { SocketSourceOptions };

/** Connects to a TCP server and reads a record from each line. A socket cannot go back, so a restart can lose lines. */
export function socketSource<T = unknown>(options: SocketSourceOptions): Source<T> {
  requireOptions(options, ['port'], 'socket source');
  const target = `${options.host ?? 'localhost'}:${options.port}`;
  return {
    description: { connector: 'socket', target },
    bounded: options.reconnect === false,
    discover: () => Promise.resolve([{ id: target, index: 0 }]),
    open: async (partition, _position, context) =>
      new (await import('./socket-reader.js')).SocketReader<T>(options, partition.id, context),
  };
}
