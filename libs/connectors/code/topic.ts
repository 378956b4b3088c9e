import type { ConnectorContext } from '#core/connector/context.js';
import type { Sink } from '#core/connector/sink.js';
import type { Source } from '#core/connector/source.js';
import { isReservedTopic, TOPIC_NAME, TOPIC_NAME_RULE } from '#core/connector/topic-names.js';
import type { TopicAccess, TopicSinkOptions, TopicSourceOptions } from '#core/connector/topics.js';
import { JobError } from '#core/errors.js';
import { resolveStart } from '../network/options.js';

function access({ topics }: ConnectorContext, topic: string): TopicAccess {
  if (topics) return topics;
  throw new JobError(
    `The topic "${topic}" is on a server, and this job runs without one. Use tidemark start and tidemark submit.`,
  );
}

function checked(topic: string): string {
  if (typeof topic === 'string' && TOPIC_NAME.test(topic)) return topic;
  throw new JobError(`${JSON.stringify(topic)} cannot name a topic. ${TOPIC_NAME_RULE}`);
}

/** Reads a topic of the server that the job runs on, exactly once. */
export function topicSource<T = unknown>(topic: string, options: TopicSourceOptions = {}): Source<T> {
  const startFrom = resolveStart(options.startFrom ?? 'earliest');
  if (startFrom === undefined) {
    throw new JobError(
      `startFrom is ${JSON.stringify(options.startFrom)}. Use "earliest", "latest", epoch milliseconds or ISO 8601 text with a zone.`,
    );
  }
  const opened = new WeakMap<ConnectorContext, Pick<Source<T>, 'discover' | 'open'>>();
  const within = (context: ConnectorContext): Pick<Source<T>, 'discover' | 'open'> => {
    if (!opened.has(context)) opened.set(context, access(context, topic).source<T>(topic, { startFrom }));
    return opened.get(context)!;
  };
  return {
    description: { connector: 'topic', target: checked(topic), settings: { startFrom } },
    bounded: false,
    discover: (context, restored) => within(context).discover(context, restored),
    open: (partition, position, context) => within(context).open(partition, position, context),
  };
}

/** Appends to a topic, exactly once: records become visible when their checkpoint completes. */
export function topicSink<T = unknown>(topic: string, options: TopicSinkOptions<T> = {}): Sink<T> {
  if (isReservedTopic(checked(topic))) {
    throw new JobError(
      `The topic "${topic}" has an ending that is kept for jobs' late events and dead letters. Choose another name.`,
    );
  }
  return {
    description: { connector: 'topic', target: topic },
    open: (context) => access(context, topic).sink<T>(topic, options).open(context),
  };
}
