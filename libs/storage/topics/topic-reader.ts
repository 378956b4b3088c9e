import { setTimeout as sleep } from 'node:timers/promises';
import type { PartitionReader, SourceBatch } from '#core/connector/source.js';
import { JobError, messageOf } from '#core/errors.js';
import type { Json } from '#core/json.js';
import { isOutage } from '../database/failures.js';
import type { Postgres } from '../database/postgres.js';
import { BATCH_EVENTS } from './batches.js';
import { channelOf } from './catalog.js';
import type { Hold } from './hold.js';
import { readLog, type Run } from './log.js';
import { START_AFRESH, type Reading, type TopicPosition } from './position.js';
import { Wakeup } from './wakeup.js';

const FETCH_EVENTS = 8 * BATCH_EVENTS;
/** Shared among a topic's partitions, since each has a reader that fetches ahead. */
const FETCH_BYTES = 4 * 2 ** 20;
/** Notifications do the waking. This only covers a listening connection that died without a sign. */
const POLL_MS = 5000;
/** A reader that has caught up asks at most this often, so that many small appends share a query. */
const PACE_MS = 10;
const RETRY_MS = 500;

/** Reads one partition of a topic for a job. */
export class TopicReader<T> implements PartitionReader<T> {
  private readonly wakeup = new Wakeup();
  private readonly stopListening: () => void;
  /** Fetched, and not yet handed over. The first starts at `offset`. */
  private runs: Run[] = [];
  /** Where the partition ended at the last look, or `undefined` while that is not known. */
  private knownEnd: number | undefined;
  private looking = false;
  private lookedAt = -Infinity;
  private drainAt: number | 'current-end' = Infinity;
  /** Whether the engine may last have heard of a backlog, and so is owed a batch when there is none. */
  private owesBatch = true;
  private closed = false;

  constructor(
    private readonly reading: Reading,
    listen: Postgres['listen'],
    private readonly hold: Hold,
    private offset: number,
  ) {
    this.stopListening = listen(channelOf(reading.topic.id), (partition) => {
      if (!partition || Number(partition) === reading.partition) this.wakeup.ring();
    });
  }

  async read(): Promise<SourceBatch<T> | null> {
    while (!this.closed && (this.drainAt === 'current-end' || this.offset < this.drainAt)) {
      if (this.runs.length > 0 && this.drainAt !== 'current-end') return this.nextBatch();
      if (this.hasBacklog()) this.owesBatch = true;
      else if (this.owesBatch) {
        this.owesBatch = false;
        return { records: [], position: this.position() };
      } else await this.wakeup.wait(POLL_MS);
      await this.look();
    }
    return null;
  }

  hasBacklog(): boolean {
    return this.looking || this.wakeup.pending || this.knownEnd === undefined || this.offset < this.knownEnd;
  }

  drain(end: Json | undefined): void {
    if (this.drainAt !== Infinity) return;
    const position = end as TopicPosition | undefined;
    this.drainAt = position?.topicId === this.reading.topic.id ? position.offset : 'current-end';
    this.wakeup.ring();
  }

  committed(position: Json): void {
    const { topicId, offset } = position as TopicPosition;
    if (topicId === this.reading.topic.id) this.hold.advance(offset);
  }

  close(): void {
    this.closed = true;
    this.hold.close();
    this.stopListening();
    this.wakeup.ring();
  }

  private position(): TopicPosition {
    return { topicId: this.reading.topic.id, offset: this.offset };
  }

  /** Fetches what follows `offset`. An outage is waited out: nothing is lost by it, and the job need not restart. */
  private async look(): Promise<void> {
    const { sql, topic, partition, context } = this.reading;
    // A poll that nothing called for is no sign of a backlog, and must not keep a silent partition from going idle.
    this.looking = this.hasBacklog();
    if (this.looking) this.owesBatch = true;
    try {
      const pause = this.lookedAt + PACE_MS - performance.now();
      if (pause > 1 && this.offset === this.knownEnd) await sleep(pause);
      if (this.closed) return;
      this.wakeup.reset();
      this.lookedAt = performance.now();
      const endsHere = this.drainAt === 'current-end';
      const { runs, ranges } = await readLog(sql, topic.id, {
        from: new Map([[partition, this.offset]]),
        maxEvents: FETCH_EVENTS,
        maxBytes: Math.ceil(FETCH_BYTES / topic.partitions),
      });
      this.knownEnd = this.checkedEnd(ranges[0]);
      this.runs = runs;
      if (endsHere) this.drainAt = this.knownEnd;
    } catch (error) {
      if (!isOutage(error)) throw error;
      if (this.knownEnd !== undefined)
        context.log('warn', `Cannot read the topic "${topic.name}" just now: ${messageOf(error)}`);
      this.knownEnd = undefined;
      if (!this.closed) await sleep(RETRY_MS);
    } finally {
      this.looking = false;
    }
  }

  private checkedEnd(range: { start: number; end: number } | undefined): number {
    const where = `partition ${this.reading.partition} of the topic "${this.reading.topic.name}"`;
    if (!range) throw new JobError(`The topic "${this.reading.topic.name}" was deleted.`);
    if (this.offset < range.start)
      throw new JobError(
        `Retention has removed ${range.start - this.offset} events from ${where} that this job had not read. ${START_AFRESH}`,
      );
    if (this.offset > range.end)
      throw new JobError(
        `This job has read ${this.offset} events from ${where}, which has had only ${range.end}. Was the database restored from a backup older than the savepoint? ${START_AFRESH}`,
      );
    return range.end;
  }

  /** Joins small runs into a batch of about `BATCH_EVENTS`. */
  private nextBatch(): SourceBatch<T> {
    const { topic, partition } = this.reading;
    const { writtenByJob } = this.runs[0]!;
    const first = this.offset;
    const room = (this.drainAt as number) - first;
    const lines: string[] = [];
    const arrival: number[] = [];
    while (lines.length < Math.min(room, BATCH_EVENTS / 2) && this.runs[0]?.writtenByJob === writtenByJob) {
      const run = this.runs.shift()!;
      for (const line of run.lines.slice(0, room - lines.length)) {
        lines.push(line);
        arrival.push(run.appendedAt);
      }
    }
    this.offset += lines.length;
    this.owesBatch = this.hasBacklog();
    return {
      // One call for the batch is faster than one for each line.
      records: JSON.parse(`[${lines.join()}]`) as T[],
      position: this.position(),
      arrival,
      writtenByJob,
      origin: (index) => ({
        position: { topic: topic.name, partition, offset: first + index },
        raw: lines[index]!,
      }),
    };
  }
}
