import { isIP } from 'node:net';
import {
  apiVersionsV3,
  type Broker,
  Connection,
  type ConnectionOptions,
  findCoordinatorV4,
  metadataV12,
} from '@platformatic/kafka';
import type { ConnectorContext } from '#core/connector/context.js';
import { JobError } from '#core/errors.js';
import { millisOf, revealTls } from '../network/options.js';
import { reasonOf, Remote } from '../network/remote.js';
import { Secrets } from '../secrets/secret.js';
import { explain, isRefusal, refusalsIn } from './kafka-errors.js';
import type { KafkaTopicSettings } from './kafka-options.js';

export interface Topic {
  /** A topic that is deleted and created again has another. */
  readonly id: string;
  /** By partition. One that has no leader just now has none here. */
  readonly leaders: readonly (Broker | undefined)[];
}

type Metadata = metadataV12.MetadataResponse;

const COORDINATOR_KINDS = { group: 0, transaction: 1 };

/**
 * Connections to a Kafka cluster, for the requests about one topic. The library's protocol layer is used, and not its
 * consumer and producer: Tidemark assigns partitions and keeps offsets itself, and that consumer lets the records of
 * an aborted transaction through when the abort marker is not in the same fetch.
 */
export class Cluster {
  private readonly options: ConnectionOptions;
  private readonly connections = new Map<string, { connection: Connection; ready: Promise<void> }>();
  private readonly closed = new AbortController();
  private readonly remote: Remote;
  /** The broker that last answered comes first. */
  private known: Broker[];
  private reached = false;

  constructor(
    readonly settings: KafkaTopicSettings,
    context: ConnectorContext,
  ) {
    const secrets = new Secrets();
    const { brokers, sasl, tls, retryFor } = settings;
    this.known = brokers.map(parseBroker);
    this.options = {
      connectTimeout: 10_000,
      requestTimeout: 30_000,
      tls: revealTls(tls, secrets),
      sasl: sasl && {
        mechanism: sasl.mechanism,
        username: new Secrets().reveal(sasl.username, 'sasl.username'),
        password: secrets.reveal(sasl.password, 'sasl.password'),
      },
    };
    const scope = { log: context.log.bind(context), signal: this.closed.signal };
    this.remote = new Remote(`Kafka at ${brokers.join(', ')}`, scope, secrets, millisOf(retryFor));
  }

  reach<T>(work: () => Promise<T>): Promise<T> {
    return this.remote.reach(() => explained(work));
  }

  persist<T>(verb: string, work: () => Promise<T>, retryForMs?: number): Promise<T> {
    return this.remote.persist(verb, () => explained(work), retryForMs);
  }

  /** With `create`, a broker that is set to do so creates a missing topic. */
  async describe(create = false): Promise<Topic> {
    const { topic: name } = this.settings;
    const metadata = await this.callAny(async (connection) => {
      await this.checkVersion(connection);
      return metadataV12.api.async(connection, [name], create, false).catch((error: unknown) => {
        // One partition without a leader must not hide the others.
        const answer = (error as { response?: Metadata }).response;
        if (answer?.topics[0]?.errorCode === 0) return answer;
        throw error;
      });
    }).catch((error: unknown) => {
      throw isRefusal(error, 'UNKNOWN_TOPIC_OR_PARTITION')
        ? new Error(`it has no topic "${name}". Create it first.`)
        : error;
    });
    const { topicId, partitions } = metadata.topics[0]!;
    this.reached = true;
    const leaders = new Array<Broker | undefined>(partitions.length).fill(undefined);
    for (const { partitionIndex, leaderId } of partitions)
      leaders[partitionIndex] = metadata.brokers.find(({ nodeId }) => nodeId === leaderId);
    const all = [this.known[0]!, ...this.settings.brokers.map(parseBroker), ...metadata.brokers];
    this.known = [...new Map(all.map((broker) => [addressOf(broker), broker])).values()];
    return { id: topicId, leaders };
  }

  async coordinator(kind: keyof typeof COORDINATOR_KINDS, name: string): Promise<Broker> {
    const { coordinators } = await this.callAny((connection) =>
      findCoordinatorV4.api.async(connection, COORDINATOR_KINDS[kind], [name]),
    );
    return coordinators[0]!;
  }

  async call<T>(broker: Broker, request: (connection: Connection) => Promise<T>): Promise<T> {
    this.closed.signal.throwIfAborted();
    const address = addressOf(broker);
    const entry = this.connections.get(address) ?? this.connect(broker);
    let connected = false;
    try {
      await entry.ready;
      connected = true;
      return await request(entry.connection);
    } catch (error) {
      const answered = error instanceof JobError || refusalsIn(error).length > 0;
      // After a time-out the library cannot find the start of the next answer on that connection.
      if (!connected || !answered) this.drop(address, entry.connection);
      if (answered) throw error;
      const hint =
        this.reached || /ECONNREFUSED|ENOTFOUND|EAI_AGAIN/.test(reasonOf(error))
          ? ''
          : ' Check that tls and sasl match its listener.';
      throw new Error(`the broker ${address} failed: ${reasonOf(error)}${hint}`);
    }
  }

  close(): void {
    this.closed.abort();
    for (const [address, { connection }] of this.connections) this.drop(address, connection);
  }

  private async callAny<T>(request: (connection: Connection) => Promise<T>): Promise<T> {
    const failures: unknown[] = [];
    for (const broker of this.known) {
      try {
        const answer = await this.call(broker, request);
        this.known = [broker, ...this.known.filter((other) => other !== broker)];
        return answer;
      } catch (error) {
        if (error instanceof JobError || refusalsIn(error).length > 0) throw error;
        failures.push(error);
      }
    }
    throw new AggregateError(failures);
  }

  private connect(broker: Broker): { connection: Connection; ready: Promise<void> } {
    const connection = new Connection('tidemark', { ...this.options, tlsServerName: !isIP(broker.host) });
    // A request that was under way fails by itself.
    connection.on('error', () => undefined);
    const entry = { connection, ready: connection.connect(broker.host, broker.port) as Promise<void> };
    this.connections.set(addressOf(broker), entry);
    return entry;
  }

  private drop(address: string, connection: Connection): void {
    if (this.connections.get(address)?.connection === connection) this.connections.delete(address);
    connection.close(() => undefined);
    // Closing alone waits for unsent bytes, which a broker that hangs never takes.
    connection.socket.destroy();
  }

  /** A broker closes the connection, with no reason, on a request that it does not know. Metadata 12 is the newest used. */
  private async checkVersion(connection: Connection): Promise<void> {
    if (this.reached) return;
    const { apiKeys } = await apiVersionsV3.api.async(connection, 'tidemark', '1');
    const newest = apiKeys.find(({ apiKey }) => apiKey === metadataV12.api.key)?.maxVersion ?? 0;
    if (newest < metadataV12.api.version)
      throw new JobError('it is too old. Tidemark needs Kafka 3.1 or newer.');
  }
}

export function leaderOf(topic: Topic, partition: number): Broker {
  const leader = topic.leaders[partition];
  if (!leader) throw new Error(`partition ${partition} has no leader`);
  return leader;
}

function explained<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => Promise.reject(explain(error)));
}

export function addressOf({ host, port }: Broker): string {
  return `${host}:${port}`;
}

function parseBroker(text: string): Broker {
  const [, host, port] = /^\[?(.*?)]?(?::(\d+))?$/.exec(text)!;
  return { host: host!, port: Number(port ?? 9092) };
}
