import type { Sql } from '#storage/database/postgres.js';
import type { PartitionRange, Topic } from '#storage/topics/catalog.js';
import { readLog, type Run } from '#storage/topics/log.js';
import { Problem } from '../http/problem.js';
import { encodeCursor, invalidCursor } from './cursor.js';
import { topicNotFound } from './topics.service.js';

export interface ScanLimits {
  readonly maxEvents: number;
  readonly maxBytes: number;
}

/** A client's way through all of a topic's partitions, in the order of append times. It never skips an event unsaid. */
export class TopicScan {
  /** Whether the last read left events ahead. */
  hasMore = true;

  /** With `fromStart`, events that retention removes before any has been read are not missed. */
  constructor(
    private readonly sql: Sql,
    readonly topic: Topic,
    readonly offsets: number[],
    private fromStart = false,
  ) {}

  get cursor(): string {
    return encodeCursor(this.topic, this.offsets);
  }

  /** Reads on, but in no partition beyond `ends`, which are offsets at which the partitions once ended. */
  async forwards(limits: ScanLimits, ends?: readonly number[]): Promise<Run[]> {
    const from = new Map(
      [...this.offsets.entries()].filter(([partition, at]) => at < (ends?.[partition] ?? Infinity)),
    );
    if (from.size === 0) return [];
    const { runs, ranges } = await readLog(this.sql, this.topic.id, { from, ...limits });
    const removed = this.check(ranges);
    if (removed > 0 && this.fromStart) {
      for (const { partition, start } of ranges)
        this.offsets[partition] = Math.max(start, this.offsets[partition]!);
      return this.forwards(limits, ends);
    }
    if (removed > 0) {
      const detail = `Retention has removed ${removed} event(s) after this cursor. Leave it out to read from the oldest that is left.`;
      throw new Problem(410, 'cursor-expired', detail);
    }
    this.fromStart = false;
    const wanted = runs.filter(({ partition, firstOffset }) => firstOffset < (ends?.[partition] ?? Infinity));
    for (const { partition, firstOffset, lines } of wanted)
      this.offsets[partition] = firstOffset + lines.length;
    this.hasMore = ranges.some(({ partition, end }) => this.offsets[partition]! < end);
    return wanted;
  }

  /** Reads towards the start. The runs come newest first. */
  async backwards(limits: ScanLimits): Promise<Run[]> {
    const from = new Map(this.offsets.entries());
    const { runs, ranges } = await readLog(this.sql, this.topic.id, { from, backwards: true, ...limits });
    this.check(ranges);
    for (const { partition, firstOffset } of runs) this.offsets[partition] = firstOffset;
    return runs;
  }

  /** Gives the number of events ahead that retention has removed. */
  private check(ranges: readonly PartitionRange[]): number {
    if (ranges.length === 0) throw topicNotFound(this.topic.name);
    if (ranges.some(({ partition, end }) => this.offsets[partition]! > end)) throw invalidCursor();
    return ranges.reduce(
      (sum, { partition, start }) => sum + Math.max(start - this.offsets[partition]!, 0),
      0,
    );
  }
}

/** Each event of a run as a `TopicEvent`. The stored JSON goes out as it is, without being parsed. */
export function eventTexts({ partition, firstOffset, lines, appendedAt }: Run): string[] {
  const ending = `,"appendedAt":"${new Date(appendedAt).toISOString()}"}`;
  return lines.map(
    (line, index) => `{"value":${line},"partition":${partition},"offset":${firstOffset + index}${ending}`,
  );
}
