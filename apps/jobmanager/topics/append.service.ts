import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { field } from '#connectors/fields/field.js';
import type { AppendQuery, AppendResult } from '#rest/topics.js';
import { Appender } from '#storage/topics/appender.js';
import { Batcher, partitionOf, type Batch } from '#storage/topics/batches.js';
import {
  DEFAULT_CONFIG,
  ensureTopic,
  findTopic,
  type Topic,
  type TopicConfig,
} from '#storage/topics/catalog.js';
import { Problem } from '../http/problem.js';
import { readEvents, type EventBody } from './event-body.js';
import { TopicPools } from './topic-pools.js';
import { refuseReserved } from './topics.service.js';

export interface AppendRequest extends AppendQuery {
  readonly body: EventBody;
  readonly idempotencyKey: string | undefined;
}

/** As JSON, events can be many times the size of the CSV or gzip that brought them. This bounds all in hand at once. */
const MAX_JSON_MB = 256;
const MAX_JSON_CHARACTERS = MAX_JSON_MB * 2 ** 20;
const MAX_WAITING_REQUESTS = 20_000;
const MAX_KEY_LENGTH = 512;

@Injectable()
export class AppendService {
  private readonly appender: Appender;
  /** A changed `keyField` is seen when the entry expires, and a deletion at the next append. */
  private readonly topics: LRUCache<string, Topic>;
  private waitingRequests = 0;
  private heldCharacters = 0;
  /** Events without a key go to one partition for each request, in turn. */
  private readonly turns = new LRUCache<string, number>({ max: 10_000 });

  constructor(private readonly pools: TopicPools) {
    this.appender = new Appender(pools.appends);
    this.topics = new LRUCache({
      max: 10_000,
      ttl: 1000,
      // An entry that is dropped while it is being fetched must still reach those who wait for it.
      ignoreFetchAbort: true,
      fetchMethod: (name) => findTopic(pools.appends, name),
    });
  }

  /** Resolves once every event is durable. A request that is refused stores nothing and creates no topic. */
  async append(name: string, request: AppendRequest): Promise<AppendResult> {
    refuseReserved(name);
    if (this.waitingRequests >= MAX_WAITING_REQUESTS) throw overloaded();
    this.waitingRequests++;
    try {
      for (;;) {
        const result = await this.tryAppend(name, request);
        if (result) return result;
        this.topics.delete(name);
      }
    } finally {
      this.waitingRequests--;
    }
  }

  /** Gives nothing if the topic turned out not to be the one that the events were laid out for. */
  private async tryAppend(name: string, request: AppendRequest): Promise<AppendResult | undefined> {
    const idempotency = idempotencyOf(request);
    const known = await this.topics.fetch(name);
    const config = known ?? DEFAULT_CONFIG;
    let held = 0;
    try {
      const { batches, notices } = await this.layOut(name, config, request, (characters) => {
        this.heldCharacters += characters - held;
        held = characters;
        if (held > MAX_JSON_CHARACTERS)
          throw new Problem(
            413,
            'body-too-large',
            `As JSON, these events are over the limit of ${MAX_JSON_MB} MB. Send fewer at a time.`,
          );
        if (this.heldCharacters > MAX_JSON_CHARACTERS) throw overloaded();
      });
      const topic = known ?? (await ensureTopic(this.pools.appends, name));
      if (topic.partitions !== config.partitions) return undefined;

      const outcome = await this.appender.append(topic.id, { batches, idempotency });
      if (outcome === 'topic-deleted') return undefined;
      if (outcome === 'key-reused') {
        const detail = 'This Idempotency-Key was used for other events. Give each request a key of its own.';
        throw new Problem(422, 'idempotency-key-reused', detail);
      }
      const count = batches.reduce((sum, batch) => sum + batch.count, 0);
      return {
        topic: name,
        count,
        duplicate: outcome === 'duplicate',
        ...(notices.length > 0 && { notices }),
      };
    } finally {
      this.heldCharacters -= held;
    }
  }

  private async layOut(
    name: string,
    { partitions, keyField: ownKeyField }: TopicConfig,
    { body, partition, keyField = ownKeyField }: AppendRequest,
    onGrowth: (characters: number) => void,
  ): Promise<{ batches: Batch[]; notices: string[] }> {
    if (partition !== undefined && partition >= partitions) {
      const detail = `The topic "${name}" has no partition ${partition}: it has ${partitions}, numbered from 0.`;
      throw new Problem(400, 'no-such-partition', detail);
    }
    const keyOf = partition === undefined && partitions > 1 ? field(keyField) : undefined;
    const fallback = partition ?? (keyOf ? this.nextTurn(name) % partitions : 0);
    const batcher = new Batcher();
    let keyless = 0;
    const notices = await readEvents(body, ({ values, lines }) => {
      for (let index = 0; index < lines.length; index++) {
        const chosen = keyOf && partitionOf(keyOf(values[index]), partitions);
        if (keyOf && chosen === undefined) keyless++;
        batcher.add(chosen ?? fallback, lines[index]!);
      }
      onGrowth(batcher.characters);
    });
    if (keyless > 0)
      notices.push(`${keyless} event(s) have no field "${keyField}", and went to partition ${fallback}.`);
    return { batches: batcher.take(), notices };
  }

  private nextTurn(name: string): number {
    const turn = this.turns.get(name) ?? 0;
    this.turns.set(name, turn + 1);
    return turn;
  }
}

function idempotencyOf({
  idempotencyKey: key,
  body,
}: AppendRequest): { key: string; fingerprint: string } | undefined {
  if (key === undefined) return undefined;
  if (key === '' || key.length > MAX_KEY_LENGTH)
    throw new Problem(400, 'invalid-request', `An Idempotency-Key has 1 to ${MAX_KEY_LENGTH} characters.`);
  return { key, fingerprint: hash('sha256', body.bytes, 'base64').slice(0, 22) };
}

function overloaded(): Problem {
  return new Problem(429, 'overloaded', 'Events come faster than the database takes them. Try again.');
}
