import { createParser, type EventSourceMessage } from 'eventsource-parser';
import type { TopicEvent } from '#rest/topics.js';
import { type Connection, isPassing } from './connection.js';
import { TidemarkError } from './error.js';

export interface FollowOptions {
  /** Goes on after the event or page that had this cursor. By default, from the topic's start. */
  readonly cursor?: string;
  /** Without a cursor, starts this many events before the end. 0 gives only what comes next. */
  readonly last?: number;
  /** Ends the iteration, without an error. */
  readonly signal?: AbortSignal;
}

export type FollowedEvent<T = unknown> = TopicEvent<T> & {
  /** Keep it to go on after this event in a later run. */
  readonly cursor: string;
};

/** The server sends a comment every 15 s, so a longer silence is a connection that died unannounced. */
const SILENCE_MS = 45_000;

/** Every event once and in order, reconnecting for as long as it takes. */
export async function* follow<T>(
  connection: Connection,
  topic: string,
  { cursor, last, signal }: FollowOptions,
): AsyncGenerator<FollowedEvent<T>, void> {
  for (let failures = 0; !signal?.aborted; failures++) {
    try {
      for await (const { event, id, data } of messages(
        connection,
        topic,
        cursor ? { cursor } : { last },
        signal,
      )) {
        if (signal?.aborted) return;
        failures = 0;
        cursor = id ?? cursor;
        if (event === undefined || event === 'message')
          yield { ...(JSON.parse(data) as TopicEvent<T>), cursor: cursor! };
      }
      throw connection.unreachable('the connection was closed');
    } catch (error) {
      if (signal?.aborted) return;
      if (!isPassing(error)) throw error;
      await connection.backOff(error, failures, signal).catch((thrown: unknown) => {
        if (!signal?.aborted) throw thrown;
      });
    }
  }
}

async function* messages(
  connection: Connection,
  topic: string,
  query: Pick<FollowOptions, 'cursor' | 'last'>,
  signal: AbortSignal | undefined,
): AsyncGenerator<EventSourceMessage> {
  const request = new AbortController();
  const abort = (): void => request.abort(new Error('the server fell silent'));
  // Only the wait for the server is timed, so a slow consumer is not taken for a dead connection.
  const timed = <R>(work: Promise<R>): Promise<R> => {
    const timer = setTimeout(abort, SILENCE_MS);
    return work.finally(() => clearTimeout(timer));
  };
  signal?.addEventListener('abort', abort);
  try {
    const response = await timed(
      connection.open({
        method: 'GET',
        path: ['topics', topic, 'events'],
        query,
        headers: { accept: 'text/event-stream' },
        signal: request.signal,
      }),
    );
    if (!response.body || !response.headers.get('content-type')?.startsWith('text/event-stream'))
      throw new TidemarkError(
        'unexpected-answer',
        `${connection.url} did not answer with a stream of events.`,
      );
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    const parsed: EventSourceMessage[] = [];
    const parser = createParser({ onEvent: (message) => parsed.push(message) });
    for (;;) {
      const { done, value } = await timed(reader.read()).catch((error: unknown) => {
        throw connection.unreachable(error);
      });
      if (done) return;
      parser.feed(value);
      yield* parsed.splice(0);
    }
  } finally {
    signal?.removeEventListener('abort', abort);
    abort();
  }
}
