import type { Json } from '../json.js';
import type { Part, PartSnapshot, SlotHost } from '../runtime/host.js';
import type { RestoredNode } from '../runtime/restored.js';
import type { TimestampFormat, TimestampReader } from '../time/timestamps.js';

const KEEP: TimestampReader<unknown> = { read: (_record, previous) => previous ?? NaN };

/** Holds a node's timestamp reader, and carries what it has learned through restarts. */
export class Timestamper implements Part {
  reader = KEEP;

  constructor(
    readonly node: string,
    private readonly format: TimestampFormat<unknown> | undefined,
    private readonly slot: SlotHost,
  ) {}

  open(restored: RestoredNode): void {
    const learned =
      restored.own<Json>('timestamps') ??
      restored.former.find(({ parts }) => parts.timestamps !== undefined)?.parts.timestamps;
    const context = this.slot.connectorContext(this.node);
    this.reader =
      this.format?.createReader({ learned, notice: (message) => context.notice(message) }) ?? KEEP;
  }

  snapshot(): PartSnapshot {
    const timestamps = this.reader.learned?.();
    return timestamps === undefined ? {} : { parts: { timestamps } };
  }
}
