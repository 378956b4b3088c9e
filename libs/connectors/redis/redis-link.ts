import { isIP } from 'node:net';
import { Redis, type RedisOptions } from 'ioredis';
import type { ConnectorContext } from '#core/connector/context.js';
import { JobError, messageOf } from '#core/errors.js';
import { millisOf, revealTls } from '../network/options.js';
import { Remote } from '../network/remote.js';
import { decodeUrlPart, Secrets } from '../secrets/secret.js';
import type { RedisStreamSettings } from './redis-options.js';

const LASTING_ERROR = /WRONGPASS|NOAUTH|NOPERM|WRONGTYPE|ERR AUTH|DB index is out of range/;

/** One connection to a Redis server. `Remote` does all retrying, so the client queues and repeats nothing by itself. */
export class RedisLink {
  private readonly options: RedisOptions;
  private readonly database: number;
  private readonly closed = new AbortController();
  private readonly remote: Remote;
  private client: Redis | undefined;
  /** The client emits why a connection failed, and rejects its commands with no more than "closed". */
  private fault: Error | undefined;

  constructor(settings: RedisStreamSettings, context: ConnectorContext) {
    const secrets = new Secrets();
    const url = secrets.revealUrl(settings.url, 'The url of Redis', ['redis', 'rediss']);
    const host = url.hostname.replace(/^\[|]$/g, '') || 'localhost';
    const port = Number(url.port || 6379);
    const tls = revealTls(settings.tls || url.protocol === 'rediss:', secrets);
    this.database = Number(url.pathname.slice(1));
    if (!Number.isInteger(this.database))
      throw new JobError('The url of Redis may only end in the number of a database, such as /2.');
    this.options = {
      host,
      port,
      username: decodeUrlPart(url.username) || undefined,
      password: decodeUrlPart(url.password) || undefined,
      tls: tls && { servername: isIP(host) ? undefined : host, ...tls },
      lazyConnect: true,
      retryStrategy: () => null,
      enableOfflineQueue: false,
      commandTimeout: 30_000,
    };
    const scope = { log: context.log.bind(context), signal: this.closed.signal };
    this.remote = new Remote(`Redis at ${host}:${port}`, scope, secrets, millisOf(settings.retryFor));
  }

  reach<T>(work: (client: Redis) => Promise<T>): Promise<T> {
    return this.remote.reach(() => this.attempt(work));
  }

  persist<T>(verb: string, work: (client: Redis) => Promise<T>): Promise<T> {
    return this.remote.persist(verb, () => this.attempt(work));
  }

  close(): void {
    this.closed.abort();
    this.disconnect();
  }

  private async attempt<T>(work: (client: Redis) => Promise<T>): Promise<T> {
    try {
      return await work(this.client ?? (await this.connect()));
    } catch (error) {
      const reason = this.fault ?? error;
      this.disconnect();
      throw LASTING_ERROR.test(messageOf(reason)) ? new JobError(messageOf(reason)) : reason;
    }
  }

  private async connect(): Promise<Redis> {
    const client = (this.client = new Redis(this.options));
    client.on('error', (error) => {
      if (this.client === client) this.fault ??= error;
    });
    await client.connect();
    // Given as an option, a database that does not exist would leave the client in database 0.
    if (this.database !== 0) await client.select(this.database);
    return client;
  }

  private disconnect(): void {
    // On a connection that has ended, this would start a timer that keeps the process alive.
    if (this.client?.status !== 'end') this.client?.disconnect();
    this.client = this.fault = undefined;
  }
}
