import type { Sink } from './sink.js';
import type { Source } from './source.js';

export interface TopicSourceOptions {
  /** Where to start when no checkpoint says: `earliest` (the default), `latest`, or an append time, in epoch milliseconds or ISO 8601. */
  readonly startFrom?: string | number;
}

export type Start = 'earliest' | 'latest' | number;

export interface TopicSinkOptions<T> {
  /** Chooses a record's partition. By default its `key` field does, if it has one. */
  readonly key?: (record: T) => unknown;
}

/** The topics of the server that a job runs on. */
export interface TopicAccess {
  source<T>(topic: string, options: { readonly startFrom?: Start }): Pick<Source<T>, 'discover' | 'open'>;
  sink<T>(topic: string, options: TopicSinkOptions<T>): Pick<Sink<T>, 'open'>;
}
