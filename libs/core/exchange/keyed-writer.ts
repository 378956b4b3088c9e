import { NodeError } from '../errors.js';
import type { Ledger } from '../operators/ledger.js';
import { signedHash, subtaskOf, type Key } from '../state/keys.js';
import type { Channel } from './channel.js';
import { Combiner, type CombinerPlan } from './combiner.js';
import { EdgeWriter } from './edge-writer.js';
import { KEYED_RECORD } from './frames.js';
import type { Links } from './links.js';
import type { Traffic } from './traffic.js';

/** Sends each record to the subtask that owns its key, combined with others where that is safe. */
export class KeyedWriter extends EdgeWriter {
  private readonly combiner: Combiner | undefined;
  /** The greatest of the channels' floors. */
  private floor = Infinity;

  constructor(
    ledger: Ledger,
    links: Links,
    edge: number,
    receivers: readonly number[],
    private readonly keyOf: (record: unknown) => unknown,
    private readonly traffic: Traffic,
    combine: CombinerPlan | undefined,
  ) {
    super(ledger, links, edge, receivers);
    this.combiner = combine && new Combiner(combine, (kind, key, hash) => this.begin(kind, key, hash));
  }

  override record(value: unknown, timestamp: number): void {
    const { combiner, keyOf, currentWatermark: watermark } = this;
    // An event may be combined only if no receiver can have fired any of its windows.
    const combines =
      combiner !== undefined && combiner.locate(timestamp, watermark > this.floor ? watermark : this.floor);
    let key: Key;
    let hash = 0;
    try {
      key = keyOf(value) as Key;
      // Hashing also checks the key. A combiner does its own later, and any string is a key.
      if (!combines || typeof key !== 'string') hash = signedHash(key);
      if (combines) combiner.select(value);
    } catch (error) {
      return this.ledger.reject(error, value);
    }
    this.traffic.observe(key, timestamp, watermark);
    if (!combines) return this.writeRecord(this.begin(KEYED_RECORD, key, hash), value, timestamp);
    try {
      combiner.add(key, value, timestamp);
    } catch (error) {
      throw NodeError.of(this.ledger.node, error);
    }
  }

  override watermark(watermark: number): void {
    if (this.combiner !== undefined && watermark >= this.combiner.earliestLast) this.release(watermark);
    super.watermark(watermark);
  }

  protected override release(watermark = Infinity): void {
    try {
      this.combiner?.release(watermark);
    } catch (error) {
      throw NodeError.of(this.ledger.node, error);
    }
  }

  protected override credited(): void {
    if (this.combiner)
      this.floor = this.channels.reduce((most, { floor }) => Math.max(most, floor), -Infinity);
  }

  private begin(kind: number, key: Key, hash: number): Channel {
    const channel = this.channels[subtaskOf(hash, this.channels.length)]!;
    channel.watermark(this.currentWatermark);
    channel.out.byte(kind);
    channel.keyed(hash);
    channel.out.value(key);
    return channel;
  }
}
