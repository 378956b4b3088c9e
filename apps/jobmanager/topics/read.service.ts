import { Injectable } from '@nestjs/common';
import type { ReadQuery } from '#rest/topics.js';
import { findTopic } from '#storage/topics/catalog.js';
import { rangesOf } from '#storage/topics/log.js';
import { decodeCursor } from './cursor.js';
import { TopicPools } from './topic-pools.js';
import { eventTexts, TopicScan } from './topic-scan.js';
import { topicNotFound } from './topics.service.js';

const DEFAULT_PAGE_EVENTS = 1000;
const MAX_PAGE_EVENTS = 10_000;
const MAX_PAGE_BYTES = 4 * 2 ** 20;

@Injectable()
export class ReadService {
  constructor(private readonly pools: TopicPools) {}

  /** Finds the place at which a query starts. */
  async open(name: string, { cursor, last, order }: ReadQuery): Promise<TopicScan> {
    const sql = this.pools.reads;
    const topic = await findTopic(sql, name);
    if (!topic) throw topicNotFound(name);
    if (cursor) return new TopicScan(sql, topic, decodeCursor(topic, cursor));

    const ranges = await rangesOf(sql, topic.id);
    if (ranges.length === 0) throw topicNotFound(name);
    const fromEnd = order === 'newest' || last !== undefined;
    const scan = new TopicScan(
      sql,
      topic,
      ranges.map(({ start, end }) => (fromEnd ? end : start)),
      last !== 0,
    );
    for (let maxEvents = order === 'newest' ? 0 : (last ?? 0); maxEvents > 0;) {
      const runs = await scan.backwards({ maxEvents, maxBytes: MAX_PAGE_BYTES });
      if (runs.length === 0) break;
      for (const run of runs) maxEvents -= run.lines.length;
    }
    return scan;
  }

  /** An `EventPage`, as JSON. */
  async page(name: string, query: ReadQuery): Promise<string> {
    const scan = await this.open(name, query);
    const wanted = query.limit ?? Math.max(query.last ?? 0, DEFAULT_PAGE_EVENTS);
    const limits = { maxEvents: Math.min(wanted, MAX_PAGE_EVENTS), maxBytes: MAX_PAGE_BYTES };
    const events =
      query.order === 'newest'
        ? (await scan.backwards(limits)).flatMap((run) => eventTexts(run).reverse())
        : (await scan.forwards(limits)).flatMap(eventTexts);
    return `{"events":[${events.join()}],"cursor":"${scan.cursor}"}`;
  }
}
