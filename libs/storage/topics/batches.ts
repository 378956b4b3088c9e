import { toJson } from '#core/encoding/json-text.js';
import { hashKey } from '#core/state/keys.js';

/** A batch is the unit of storing, reading and retention. An event larger than this is a batch by itself. */
export const BATCH_EVENTS = 1000;
const BATCH_CHARACTERS = 256 * 1024;

/** Events of one partition, each as a line of JSON. */
export interface Batch {
  readonly partition: number;
  readonly count: number;
  readonly data: string;
}

/** Gathers events into batches, and keeps their order within each partition. */
export class Batcher {
  private readonly open = new Map<number, { lines: string[]; count: number; characters: number }>();
  private closed: Batch[] = [];
  /** The length of all that has been added and not taken. */
  characters = 0;

  /** `data` is one event, or `count` of them on as many lines. */
  add(partition: number, data: string, count = 1): void {
    let batch = this.open.get(partition);
    if (batch && (batch.count + count > BATCH_EVENTS || batch.characters + data.length > BATCH_CHARACTERS)) {
      this.closed.push({ partition, count: batch.count, data: batch.lines.join('\n') });
      batch = undefined;
    }
    if (!batch) this.open.set(partition, (batch = { lines: [], count: 0, characters: 0 }));
    batch.lines.push(data);
    batch.count += count;
    batch.characters += data.length;
    this.characters += data.length;
  }

  /** Hands everything over, in the order of partitions, which is the order in which they have to be locked. */
  take(): Batch[] {
    const batches = this.closed;
    for (const [partition, { count, lines }] of this.open)
      batches.push({ partition, count, data: lines.join('\n') });
    this.open.clear();
    this.closed = [];
    this.characters = 0;
    return batches.sort((a, b) => a.partition - b.partition);
  }
}

/** The three parameters in which SQL takes batches. The record separator between them cannot occur in JSON. */
export function batchParameters(batches: readonly Batch[]): [number[], number[], string] {
  return [
    batches.map((batch) => batch.partition),
    batches.map((batch) => batch.count),
    batches.map((batch) => batch.data).join('\x1e'),
  ];
}

/**
 * A key's partition, or `undefined` for a missing key. What is no key for a job, such as an object or a `Date`,
 * counts as the JSON that a reader of the topic will see.
 */
export function partitionOf(key: unknown, partitions: number): number | undefined {
  if (key === undefined || key === null) return undefined;
  const stored = isKey(key) ? key : toJson(key);
  return hashKey(isKey(stored) ? stored : JSON.stringify(stored)) % partitions;
}

function isKey(value: unknown): boolean {
  return Array.isArray(value) ? value.every(isKeyPart) : isKeyPart(value);
}

function isKeyPart(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}
