import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { Logger } from '#host/logger.js';
import type { ReadQuery } from '#rest/topics.js';
import { Postgres } from '#storage/database/postgres.js';
import { channelOf } from '#storage/topics/catalog.js';
import type { Run } from '#storage/topics/log.js';
import { Wakeup } from '#storage/topics/wakeup.js';
import { toProblem } from '../http/problem-filter.js';
import { LOGGER } from '../tokens.js';
import { encodeCursor } from './cursor.js';
import { ReadService } from './read.service.js';
import { eventTexts, type TopicScan } from './topic-scan.js';

const STEP = { maxEvents: 2000, maxBytes: 256 * 1024 };
/** How often a tail shows that it lives, looks for itself, and has its token checked again. */
const HEARTBEAT_MS = 5000;
/** A tail that has caught up asks at most this often, so that many small appends share a query. */
const PACE_MS = 10;

export interface TailClient {
  /** Aborted when the client has gone. */
  readonly gone: AbortSignal;
  /** Throws if the client may no longer read. */
  recheck(): Promise<void>;
}

/** Follows a topic as server-sent events. Each message's `id` is the cursor after it, from which a client resumes. */
@Injectable()
export class TailService implements OnModuleDestroy {
  private readonly open = new Set<Wakeup>();
  private closing = false;

  constructor(
    private readonly reads: ReadService,
    private readonly postgres: Postgres,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** Rejects if the tail cannot start. Later trouble just ends the stream: the client comes back, and is told then. */
  async follow(name: string, query: ReadQuery, client: TailClient): Promise<Readable> {
    const scan = await this.reads.open(name, { ...query, order: 'oldest' });
    const first = await scan.forwards(STEP);
    return Readable.from(this.messages(scan, first, client), { objectMode: false });
  }

  onModuleDestroy(): void {
    this.closing = true;
    for (const wakeup of this.open) wakeup.ring();
  }

  private async *messages(scan: TopicScan, first: Run[], client: TailClient): AsyncGenerator<string> {
    const offsets = [...scan.offsets];
    for (const { partition, firstOffset } of first.toReversed()) offsets[partition] = firstOffset;
    const messagesOf = (run: Run): string[] =>
      eventTexts(run).map((text) => {
        offsets[run.partition]!++;
        return `id: ${encodeCursor(scan.topic, offsets)}\ndata: ${text}\n\n`;
      });

    const wakeup = new Wakeup();
    const stopListening = this.postgres.listen(channelOf(scan.topic.id), () => wakeup.ring());
    client.gone.addEventListener('abort', () => wakeup.ring());
    this.open.add(wakeup);
    const ended = (): boolean => this.closing || client.gone.aborted;
    try {
      yield `retry: 1000\nevent: start\nid: ${encodeCursor(scan.topic, offsets)}\ndata: {}\n\n`;
      let heartbeatAt = performance.now() + HEARTBEAT_MS;
      for (let runs = first; !ended(); runs = await scan.forwards(STEP)) {
        const pacedUntil = performance.now() + PACE_MS;
        if (runs.length > 0) yield runs.flatMap(messagesOf).join('');
        if (!scan.hasMore) {
          await wakeup.wait(heartbeatAt - performance.now());
          if (performance.now() < pacedUntil) await sleep(pacedUntil - performance.now());
        }
        if (ended()) return;
        wakeup.reset();
        if (performance.now() < heartbeatAt - 1) continue;
        await client.recheck();
        yield ':\n\n';
        heartbeatAt = performance.now() + HEARTBEAT_MS;
      }
    } catch (err) {
      if (toProblem(err).status === 500) this.logger.error({ err, topic: scan.topic.name }, 'A tail failed');
    } finally {
      this.open.delete(wakeup);
      stopListening();
    }
  }
}
