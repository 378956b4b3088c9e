import type { PartitionReader, Source, SourceBatch } from '#core/connector/source.js';
import { copyWherePossible } from '#core/encoding/copy.js';
import { JobError } from '#core/errors.js';
import type { Clock } from '#core/time/clock.js';
import { requireCount } from '#core/windows/triggers.js';
import { numberedPartitions, PushReader, type SourceContext } from './custom-source.js';

export interface IterableContext {
  /** Which of the source's partitions is asked for, from 0. */
  readonly partition: number;
  /** Aborted when the job stops. */
  readonly signal: AbortSignal;
}

export interface IterableOptions {
  /** By default 1. The function is called once for each, and they are spread over the subtasks. */
  readonly partitions?: number;
  /**
   * Whether the records end, and are the same every time (the default). After a restart, those that the checkpoint
   * has seen are then skipped. With `false`, the records are live, and whatever comes after a restart is new.
   */
  readonly bounded?: boolean;
}

type Records<T> = Iterable<T> | AsyncIterable<T>;

const BATCH_RECORDS = 1024;
/** A slow generator's batch ends after this long, so that it does not keep the slot from its other work. */
const BATCH_MS = 20;

/** Reads what a generator, or any function that gives an iterable or an async iterable, makes. */
export function iterableSource<T>(
  make: (context: IterableContext) => Records<T>,
  { partitions = 1, bounded = true }: IterableOptions = {},
): Source<T> {
  if (typeof make !== 'function')
    throw new JobError(
      'sources.iterable needs a function that gives the records, as it starts anew after a restart: () => records.',
    );
  requireCount(partitions, 'The number of partitions');
  return {
    description: { connector: 'iterable' },
    bounded,
    discover: () => numberedPartitions(partitions),
    open({ index }, position, context) {
      const records = make({ partition: index!, signal: context.signal });
      const seen = bounded ? ((position as number | undefined) ?? 0) : undefined;
      if (Symbol.iterator in Object(records))
        return new IteratorReader((records as Iterable<T>)[Symbol.iterator](), seen, context.clock);
      return new PushReader({ run: (source) => pushAll(records, seen, source) }, index!, seen, context);
    },
  };
}

/** Reads the given records, in one partition. */
export function elementsSource<T>(elements: Iterable<T>): Source<T> {
  const records = [...elements];
  return {
    description: { connector: 'elements' },
    bounded: true,
    discover: () => numberedPartitions(1),
    // Its end is known, so a drain reads up to there.
    open: (_partition, position, { clock }) =>
      Object.assign(new IteratorReader(records.values(), (position as number | undefined) ?? 0, clock), {
        drain: () => {},
      }),
  };
}

async function pushAll<T>(
  records: Records<T>,
  seen: number | undefined,
  source: SourceContext<T, number>,
): Promise<void> {
  let count = 0;
  for await (const record of records) {
    if (source.signal.aborted) return;
    if (++count > (seen ?? 0)) await source.collect(record, seen === undefined ? undefined : count);
  }
}

class IteratorReader<T> implements PartitionReader<T> {
  private count = 0;
  private done = false;

  /** Without `seen`, the records have no positions. */
  constructor(
    private readonly iterator: Iterator<T>,
    private readonly seen: number | undefined,
    private readonly clock: Clock,
  ) {}

  read(): Promise<SourceBatch<T> | null> {
    return new Promise((resolve) => resolve(this.done ? null : this.nextBatch()));
  }

  hasBacklog(): boolean {
    return !this.done;
  }

  close(): void {
    if (!this.done) this.iterator.return?.();
  }

  private nextBatch(): SourceBatch<T> {
    const { iterator, seen = 0 } = this;
    const records: T[] = [];
    const deadline = this.clock.now() + BATCH_MS;
    for (let taken = 1; records.length < BATCH_RECORDS; taken++) {
      const next = iterator.next();
      if (next.done) {
        this.done = true;
        break;
      }
      // A generator may yield the same object again, changed.
      if (++this.count > seen) records.push(copyWherePossible(next.value));
      // The clock is read after 1, 2, 4, ... records, and then after every 1,024 that are skipped.
      if ((taken & (taken - 1) & 1023) === 0 && this.clock.now() > deadline) break;
    }
    return { records, position: this.seen === undefined ? undefined : Math.max(this.count, seen) };
  }
}
