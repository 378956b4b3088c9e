import type {
  AppendQuery,
  AppendResult,
  EventPage,
  ReadQuery,
  TopicInfo,
  TopicList,
  TopicSettings,
} from '#rest/topics.js';
import type { Connection } from './connection.js';
import { follow, type FollowedEvent, type FollowOptions } from './follow.js';
import { type Append, Producer, sendAll } from './producer.js';

export interface SendResult {
  readonly topic: string;
  /** How many of the events are durable. */
  readonly count: number;
  /** How many of those an earlier call with the same `idempotencyKey` had stored. */
  readonly duplicates: number;
}

export interface SendOptions extends AppendQuery {
  /**
   * Makes the whole call safe to repeat with the same events, as after a crash of the sender. Events then leave
   * only in full batches, so leave it out for a live stream. Each request is retried safely without it.
   */
  readonly idempotencyKey?: string;
  /** Called after each batch, with the totals so far. */
  readonly onProgress?: (progress: SendResult) => void;
}

export class Topics {
  constructor(private readonly connection: Connection) {}

  list(): Promise<TopicList> {
    return this.connection.get(['topics']);
  }

  get(topic: string): Promise<TopicInfo> {
    return this.connection.get(['topics', topic]);
  }

  /** Creates the topic, or changes the settings that are given. */
  configure(topic: string, settings: TopicSettings = {}): Promise<TopicInfo> {
    return this.connection.call({ method: 'PUT', path: ['topics', topic], json: settings });
  }

  delete(topic: string): Promise<void> {
    return this.connection.delete(['topics', topic]);
  }

  /** Sends any number of events in order, in bounded memory. If it fails, those stored are the first ones. */
  async send<T>(
    topic: string,
    events: Iterable<T> | AsyncIterable<T>,
    { idempotencyKey, onProgress, ...query }: SendOptions = {},
  ): Promise<SendResult> {
    let total: SendResult = { topic, count: 0, duplicates: 0 };
    const append = this.appender(topic, query, ({ count, duplicate }) => {
      total = { topic, count: total.count + count, duplicates: total.duplicates + (duplicate ? count : 0) };
      onProgress?.(total);
    });
    await sendAll(append, events, idempotencyKey);
    return total;
  }

  /** For events that come one at a time, as in a web server. */
  producer<T>(topic: string, options: AppendQuery = {}): Producer<T> {
    return new Producer<T>(this.appender(topic, options));
  }

  /** One page, which is empty at the end. */
  read<T>(topic: string, query: ReadQuery = {}): Promise<EventPage<T>> {
    return this.connection.get(['topics', topic, 'events'], query);
  }

  /** The topic's events and then each new one, once and in order, across lost connections and restarts of the server. */
  follow<T>(topic: string, options: FollowOptions = {}): AsyncGenerator<FollowedEvent<T>, void> {
    return follow<T>(this.connection, topic, options);
  }

  private appender(topic: string, query: AppendQuery, onStored?: (result: AppendResult) => void): Append {
    return async (body, key) => {
      const result = await this.connection.call<AppendResult>({
        method: 'POST',
        path: ['topics', topic, 'events'],
        query,
        // Encoded because a header holds only ASCII.
        headers: { 'content-type': 'application/x-ndjson', 'idempotency-key': encodeURIComponent(key) },
        body,
      });
      onStored?.(result);
    };
  }
}
