import type { DeadLetter } from '../connector/sink.js';
import type { SourceBatch, Unreadable } from '../connector/source.js';
import type { SourceSpec } from '../graph/graph.js';
import type { Outlet } from '../operators/outlet.js';
import type { Timestamper } from '../operators/timestamper.js';
import { formatDuration } from '../time/duration.js';
import type { WatermarkTrack } from '../time/watermark-track.js';

type Origin = Omit<DeadLetter, 'reason' | 'node'>;

/** Feeds a source's batches to its chain: each record gets its timestamp, goes downstream, and moves the watermark. */
export class SourceIntake {
  private batch: SourceBatch<unknown> | undefined = undefined;
  private index = 0;

  constructor(
    private readonly spec: SourceSpec,
    private readonly outlet: Outlet,
    private readonly timestamper: Timestamper,
  ) {}

  /** Where the record that is on its way through the chain stood, if its source can tell. */
  origin(): Origin | undefined {
    const found = this.batch?.origin?.(this.index);
    return found && originOf(found);
  }

  process(batch: SourceBatch<unknown>, track: WatermarkTrack): void {
    const { reader } = this.timestamper;
    const { ledger } = this.outlet;
    const streaming = ledger.task.slot.settings.mode === 'streaming';
    for (const unreadable of batch.unreadable ?? [])
      ledger.reject(new Error(unreadable.reason), undefined, originOf(unreadable));
    if (batch.ahead) reader.preview?.(batch.ahead);
    if (batch.records.length > 0) reader.preview?.(batch.records);
    this.batch = batch;
    this.emitRecords(batch, track, streaming ? batch.watermarks : undefined);
    this.batch = undefined;
    if (streaming && batch.watermark !== undefined) track.emitWatermark(batch.watermark);
    if (batch.idle === true) track.markIdle();
    else if (batch.idle === false) track.markActive();
  }

  private emitRecords(
    batch: SourceBatch<unknown>,
    track: WatermarkTrack,
    watermarks: readonly number[] | undefined,
  ): void {
    const { outlet, spec } = this;
    const { ledger } = outlet;
    const { account, task } = ledger;
    const { reader } = this.timestamper;
    const { records, timestamps, arrival = task.now() } = batch;
    const maxAheadMs = batch.writtenByJob ? Infinity : spec.maxAheadMs;
    for (let i = 0; i < records.length; i++) {
      ledger.enter();
      this.index = i;
      const record = records[i];
      const arrived = typeof arrival === 'number' ? arrival : arrival[i]!;
      let timestamp: number;
      try {
        const previous = timestamps?.[i];
        timestamp = spec.ingestion
          ? Math.max(arrived, track.watermark + 1)
          : reader.read(record, previous === previous ? previous : undefined);
        if (timestamp - arrived > maxAheadMs) throw tooFarAhead(timestamp, arrived, maxAheadMs);
      } catch (error) {
        ledger.reject(error, record);
        continue;
      }
      account.in++;
      account.passed++;
      track.beforeRecord();
      if (track.readsRecords) outlet.emitShared(record, timestamp);
      else outlet.emit(record, timestamp);
      track.afterRecord(record, timestamp);
      if (watermarks !== undefined && !Number.isNaN(watermarks[i])) track.emitWatermark(watermarks[i]!);
    }
  }
}

function tooFarAhead(timestamp: number, arrival: number, maxAheadMs: number): Error {
  return new Error(
    `The timestamp ${new Date(timestamp).toISOString()} is more than ${formatDuration(maxAheadMs)} ahead of the record's arrival at ` +
      `${new Date(arrival).toISOString()}. Mend the sender's clock or the unit, or raise the source's maxAhead.`,
  );
}

function originOf({ position, raw }: Omit<Unreadable, 'reason'>): Origin {
  if (typeof raw === 'string') return { position, raw };
  try {
    return { position, raw: new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(raw) };
  } catch {
    return { position, raw: Buffer.from(raw).toString('base64'), rawEncoding: 'base64' };
  }
}
