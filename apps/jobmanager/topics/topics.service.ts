import { Injectable } from '@nestjs/common';
import { isReservedTopic } from '#core/connector/topic-names.js';
import { formatDuration, parseDuration } from '#core/time/duration.js';
import type { CreateTopic, TopicInfo, TopicList, TopicSettings } from '#rest/topics.js';
import { Postgres, type Sql } from '#storage/database/postgres.js';
import {
  configureTopic,
  createTopic,
  DEFAULT_CONFIG,
  deleteTopic,
  describeTopics,
  findTopic,
  type TopicConfig,
  type TopicDetail,
} from '#storage/topics/catalog.js';
import type { Actor } from '../auth/access.js';
import { AuditService } from '../auth/audit.service.js';
import { Problem } from '../http/problem.js';
import { RetentionService } from './retention.service.js';

@Injectable()
export class TopicsService {
  constructor(
    private readonly postgres: Postgres,
    private readonly audit: AuditService,
    private readonly retention: RetentionService,
  ) {}

  async list(): Promise<TopicList> {
    return { topics: (await describeTopics(this.postgres)).map(toInfo) };
  }

  async get(name: string, sql: Sql = this.postgres): Promise<TopicInfo> {
    const [topic] = await describeTopics(sql, name);
    if (!topic) throw topicNotFound(name);
    return toInfo(topic);
  }

  create({ name, ...settings }: CreateTopic, actor: Actor): Promise<TopicInfo> {
    return this.postgres.transaction(async (sql) => {
      if (await this.tryCreate(sql, name, settings, actor)) return this.get(name, sql);
      throw new Problem(409, 'topic-exists', `There is a topic called "${name}". PUT changes its settings.`);
    });
  }

  /** Creates the topic, or changes the settings that are given. */
  async configure(name: string, settings: TopicSettings, actor: Actor): Promise<TopicInfo> {
    const info = await this.postgres.transaction(async (sql) => {
      for (;;) {
        const topic = await findTopic(sql, name);
        if (!topic && !(await this.tryCreate(sql, name, settings, actor))) continue;
        if (topic) {
          if ((settings.partitions ?? topic.partitions) !== topic.partitions) {
            const detail = `The topic "${name}" has ${topic.partitions} partition(s), and changing that would move its keys. Delete it first, or use a new name.`;
            throw new Problem(409, 'partitions-fixed', detail);
          }
          await configureTopic(sql, topic.id, toConfig(settings));
          await this.audit.record(actor, 'topic.configure', { target: name, detail: settings }, sql);
        }
        return this.get(name, sql);
      }
    });
    this.retention.runSoon();
    return info;
  }

  async delete(name: string, actor: Actor): Promise<void> {
    await this.postgres.transaction(async (sql) => {
      const deletion = await deleteTopic(sql, name);
      if (deletion.outcome === 'not-found') throw topicNotFound(name);
      if (deletion.outcome === 'in-use') {
        const detail = `The topic "${name}" is used by: ${deletion.jobNames.join(', ')}. Stop or cancel each of those jobs first.`;
        throw new Problem(409, 'topic-in-use', detail);
      }
      await this.audit.record(actor, 'topic.delete', { target: name }, sql);
    });
    this.retention.runSoon();
  }

  private async tryCreate(sql: Sql, name: string, settings: TopicSettings, actor: Actor): Promise<boolean> {
    refuseReserved(name);
    if (!(await createTopic(sql, name, { ...DEFAULT_CONFIG, ...toConfig(settings) }))) return false;
    await this.audit.record(actor, 'topic.create', { target: name, detail: settings }, sql);
    return true;
  }
}

export function topicNotFound(name: string): Problem {
  const detail = `There is no topic "${name}". Sending it an event, or submitting a job that uses it, creates it.`;
  return new Problem(404, 'topic-not-found', detail);
}

export function refuseReserved(name: string): void {
  if (!isReservedTopic(name)) return;
  const detail =
    'Only a job creates and writes topics whose names end in ".late" or ".dead-letters". Choose another name.';
  throw new Problem(400, 'reserved-name', detail);
}

/** Has only the settings that were given. */
function toConfig({ partitions, keyField, retention = {} }: TopicSettings): Partial<TopicConfig> {
  const { maxAge, maxBytes } = retention;
  return {
    ...(partitions !== undefined && { partitions }),
    ...(keyField !== undefined && { keyField }),
    ...(maxAge !== undefined && { retentionMs: parseDuration(maxAge) ?? null }),
    ...(maxBytes !== undefined && { retentionBytes: maxBytes }),
  };
}

function toInfo(topic: TopicDetail): TopicInfo {
  const { name, partitions, keyField, retentionMs, offsets, bytes, jobs, lastAppendMs } = topic;
  return {
    name,
    partitions,
    keyField,
    retention: {
      maxAge: retentionMs === null ? null : formatDuration(retentionMs),
      maxBytes: topic.retentionBytes,
    },
    events: offsets.reduce((sum, { start, end }) => sum + end - start, 0),
    bytes,
    offsets,
    jobs,
    createdAt: topic.createdAt.toISOString(),
    lastAppendAt: lastAppendMs === null ? null : new Date(lastAppendMs).toISOString(),
  };
}
