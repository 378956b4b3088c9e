import { Redis, type RedisOptions } from 'ioredis';
import { JobError, messageOf } from '#core/errors.js';

/** Longer than any blocking read, after which a connection that says nothing is taken for dead and made anew. */
const SILENCE_MS = 15_000;

/**
 * A client that reconnects for ever, and then repeats in order what had no answer. The URL carries the user, the
 * password and the database, and `rediss://` turns on TLS. A private CA is named by `NODE_EXTRA_CA_CERTS`.
 */
export function connectRedis(url: string, onError: (error: Error) => void): Redis {
  return new Redis(url, {
    ...addressOptions(url),
    maxRetriesPerRequest: null,
    retryStrategy: (tries) => Math.min(tries * 50, 500),
    socketTimeout: SILENCE_MS,
  }).on('error', onError);
}

/** Fails with the cause and the remedy if Redis cannot be used, where a client would only go on trying. */
export async function checkRedis(url: string): Promise<void> {
  let cause: unknown;
  const redis = new Redis(url, { ...addressOptions(url), lazyConnect: true, retryStrategy: () => null });
  redis.on('error', (error) => (cause ??= error));
  try {
    await redis.connect();
    await redis.ping();
  } catch (error) {
    throw new JobError(
      `Cannot use Redis at ${new URL(url).host}: ${messageOf(cause ?? error)}. Check REDIS_URL: ` +
        'redis://:PASSWORD@HOST:PORT, or rediss:// for TLS, with a private CA in NODE_EXTRA_CA_CERTS.',
    );
  } finally {
    redis.disconnect();
  }
}

function addressOptions(url: string): Pick<RedisOptions, 'tls' | 'connectTimeout'> {
  const { protocol, hostname } = new URL(url);
  // Hosted services route TLS by the server's name, which Node sends only when told. An address is no name.
  const servername = /^[\d.]+$|:/.test(hostname) ? undefined : hostname;
  return { connectTimeout: 5000, ...(protocol === 'rediss:' && { tls: { servername } }) };
}
