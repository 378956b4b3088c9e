import type { PartitionReader, Source, SourceBatch } from '../connector/source.js';
import { copyWherePossible } from '../encoding/copy.js';

/** A partition that a test appends to. It is a log, so a restarted job goes on from its checkpoint. */
export class ManualPartition {
  /** `null` is the end. */
  readonly log: (SourceBatch<unknown> | null)[] = [];
  private appended: (() => void) | undefined;

  append(batch: SourceBatch<unknown> | null): void {
    if (this.log.at(-1) === null) {
      if (batch) throw new Error('This input has ended, and can take nothing more.');
      return;
    }
    this.log.push(batch && { ...batch, records: batch.records.map(copyWherePossible) });
    this.appended?.();
  }

  reader(position: number): PartitionReader<unknown> {
    return {
      read: async () => {
        while (position >= this.log.length) await new Promise<void>((resolve) => (this.appended = resolve));
        const batch = this.log[position++]!;
        // Test data is from any year, whatever the test's clock says, so `maxAhead` does not apply.
        return (
          batch && { ...batch, records: batch.records.map(copyWherePossible), position, writtenByJob: true }
        );
      },
      hasBacklog: () => position < this.log.length,
      close: () => void (this.appended = undefined),
    };
  }
}

export function manualSource(real: Source<unknown>, partitions: readonly ManualPartition[]): Source<unknown> {
  return {
    description: real.description,
    bounded: false,
    discover: () => Promise.resolve(partitions.map((_, index) => ({ id: String(index), index }))),
    open: ({ index }, position) => partitions[index!]!.reader((position as number | undefined) ?? 0),
  };
}
