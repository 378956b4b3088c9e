import type { Sink } from '#core/connector/sink.js';
import type { Source } from '#core/connector/source.js';
import type { Start, TopicAccess, TopicSinkOptions } from '#core/connector/topics.js';
import { JobError } from '#core/errors.js';
import type { Postgres } from '../database/postgres.js';
import { findTopic, type Topic } from './catalog.js';
import { Hold } from './hold.js';
import { checkFormerTopic, startingOffset, type TopicPosition } from './position.js';
import { TopicReader } from './topic-reader.js';
import { TopicWriter } from './topic-writer.js';

/** Gives a slot exactly-once sources and sinks on the topics that `attachTopics` made its job the user of. */
export class PostgresTopics implements TopicAccess {
  private readonly topics = new Map<string, Promise<Topic>>();

  constructor(private readonly postgres: Pick<Postgres, 'query' | 'listen'>) {}

  source<T>(name: string, { startFrom }: { startFrom?: Start }): Pick<Source<T>, 'discover' | 'open'> {
    const sql = this.postgres;
    let replaced = false;
    return {
      discover: async (context, restored) => {
        const topic = await this.topic(name);
        for (const [id, position] of restored as ReadonlyMap<string, TopicPosition>) {
          if (position.topicId === topic.id) continue;
          await checkFormerTopic({ sql, topic, partition: Number(id), context }, position);
          replaced = true;
        }
        return Array.from({ length: topic.partitions }, (_, index) => ({ id: String(index), index }));
      },
      open: async ({ id }, restored, context) => {
        const reading = { sql, topic: await this.topic(name), partition: Number(id), context };
        const position = restored as TopicPosition | undefined;
        const offset =
          position?.topicId === reading.topic.id
            ? position.offset
            : await startingOffset(reading, replaced || position ? 'earliest' : startFrom);
        const hold = await Hold.place(reading, offset);
        return new TopicReader<T>(
          reading,
          (channel, listener) => sql.listen(channel, listener),
          hold,
          offset,
        );
      },
    };
  }

  sink<T>(name: string, { key }: TopicSinkOptions<T>): Pick<Sink<T>, 'open'> {
    return {
      open: async (context) => {
        const topic = await this.topic(name);
        return new TopicWriter(this.postgres, topic, key ?? fieldReader(topic.keyField), context);
      },
    };
  }

  private topic(name: string): Promise<Topic> {
    const topic = this.topics.get(name) ?? this.lookUp(name);
    this.topics.set(name, topic);
    return topic;
  }

  private async lookUp(name: string): Promise<Topic> {
    try {
      const topic = await findTopic(this.postgres, name);
      if (topic) return topic;
      throw new JobError(
        `There is no topic "${name}". Submitting a job creates its topics, so a job must name the same ones each time that it is built.`,
      );
    } catch (error) {
      this.topics.delete(name);
      throw error;
    }
  }
}

/** Looks a name up as written, then as a dotted path. */
function fieldReader(name: string): (record: unknown) => unknown {
  const step = (value: unknown, field: string): unknown =>
    typeof value === 'object' ? (value as Record<string, unknown> | null)?.[field] : undefined;
  const path = name.split('.');
  return (record) => step(record, name) ?? path.reduce(step, record);
}
