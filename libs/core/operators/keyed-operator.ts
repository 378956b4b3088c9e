import type { Decoder } from '../encoding/decoder.js';
import type { Encoder } from '../encoding/encoder.js';
import { NodeError } from '../errors.js';
import type { Part, PartSnapshot, SlotHost } from '../runtime/host.js';
import type { RestoredNode } from '../runtime/restored.js';
import {
  toWatermarkValue,
  type InspectPage,
  type InspectRequest,
  type KeyView,
  type NodeStatus,
} from '../runtime/status.js';
import { BlobChain } from '../state/blob-chain.js';
import type { TimeDomain } from '../state/descriptors.js';
import { KeySchedule } from '../state/key-schedule.js';
import { NO_KEY } from '../state/key-table.js';
import { KeyedStore, type KeyCodec } from '../state/keyed-store.js';
import { formerOwners, signedHash, subtaskOf, type Key } from '../state/keys.js';
import { PREFETCH_KEYS } from '../state/prefetch.js';
import type { Head } from './head.js';
import type { Ledger } from './ledger.js';
import type { Outlet } from './outlet.js';

const TIMERS_PER_TURN = 2048;
const MAX_INSPECTED_KEYS = 200;

/** What all operators with keyed state share: the store, the two schedules, and how time moves through them. */
export abstract class KeyedOperator implements Head, Part, KeyCodec {
  readonly node: string;
  readonly full = false;
  readonly waiting = false;
  currentWatermark = -Infinity;
  protected readonly ledger: Ledger;
  protected readonly slot: SlotHost;
  protected readonly store = new KeyedStore(this);
  protected readonly schedules = { event: new KeySchedule(), processing: new KeySchedule() };
  private readonly chain: BlobChain | undefined;
  private watermarkMoved = false;
  private watermarkToSend = false;
  private clockTime = -Infinity;
  private idleToSend: boolean | undefined = undefined;
  private phase: 'open' | 'ending' | 'ended' = 'open';

  constructor(protected readonly outlet: Outlet) {
    this.node = outlet.node;
    this.ledger = outlet.ledger;
    const slot = (this.slot = this.ledger.task.slot);
    const { signal } = slot.connectorContext(this.node);
    // Once the slot has stopped, a snapshot that is being written is never taken up again.
    const pause = (): Promise<void> =>
      new Promise((resolve) => slot.clock.defer(() => signal.aborted || resolve()));
    this.chain = slot.ports.blobs && new BlobChain(this.store, slot.ports.blobs, pause);
  }

  abstract record(value: unknown, timestamp: number, input: number, key: Key, hash: number): void;
  abstract writeKey(id: number, out: Encoder): void;
  abstract readKey(id: number, input: Decoder): void;
  abstract releaseKey(id: number): void;
  abstract prefetchKeys(ids: Int32Array): void;
  /** Serves a key that was scheduled for `time`, and schedules it again or removes it. */
  protected abstract wake(id: number, time: number, domain: TimeDomain): void;
  protected abstract view(id: number): Omit<KeyView, 'key'>;

  /** Does a share of what is left to do after the final watermark. True when that is all. */
  protected finish(): boolean {
    return true;
  }

  /** The window that fires next for a key. */
  protected nextWindow(_id: number): NodeStatus['nextWindow'] {
    return undefined;
  }

  get nextClockTime(): number {
    return this.phase === 'open' ? this.schedules.processing.earliest : Infinity;
  }

  prefetch(hashes: Int32Array): void {
    this.store.prefetchHashes(hashes);
  }

  likelyKey(hash: number): Key | undefined {
    return this.store.likelyKey(hash);
  }

  watermark(watermark: number): void {
    this.currentWatermark = watermark;
    this.watermarkMoved = this.watermarkToSend = true;
  }

  idle(idle: boolean): void {
    // Downstream ignores the watermarks of an idle input, so one that is on its way goes first.
    if (idle && this.watermarkToSend) this.idleToSend = idle;
    else this.outlet.idle(idle);
  }

  clockReached(time: number): void {
    this.clockTime = time;
  }

  end(): void {
    this.watermark(Infinity);
    this.phase = 'ending';
  }

  settle(): boolean {
    if (!this.watermarkToSend && this.clockTime === -Infinity) return true;
    try {
      if (this.watermarkMoved && !this.wakeAll('event', this.currentWatermark)) return false;
      this.watermarkMoved = false;
      if (this.phase === 'ending') {
        if (!this.finish()) return false;
        this.phase = 'ended';
        this.outlet.end();
      }
      this.outlet.watermark(this.currentWatermark);
      if (this.idleToSend) this.outlet.idle(true);
      this.watermarkToSend = false;
      this.idleToSend = undefined;
      if (this.clockTime > -Infinity && this.phase === 'open' && !this.wakeAll('processing', this.clockTime))
        return false;
      this.clockTime = -Infinity;
      return true;
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
  }

  async open(restored: RestoredNode): Promise<void> {
    if (restored.former.length === 0) return;
    const { subtask, parallelism } = this.slot.assignment;
    const owners = formerOwners(subtask, parallelism, restored.former.length);
    const watermarks = restored.watermarks();
    const inherited = restored.sameParallelism ? watermarks.slice(subtask, subtask + 1) : watermarks;
    this.currentWatermark = Math.max(-Infinity, ...inherited);
    this.watermarkToSend = true;
    // A timer that was due before the checkpoint was set by an event, and waits for the next watermark as it would have.
    this.watermarkMoved = inherited.some((watermark) => watermark < this.currentWatermark);
    const chains = owners.map((owner) => restored.former[owner]!.blobs ?? []);
    await this.chain?.load(
      chains,
      (hash) => subtaskOf(hash, parallelism) === subtask,
      restored.sameParallelism,
    );
  }

  async snapshot(checkpoint: number): Promise<PartSnapshot> {
    const { attempt, subtask } = this.slot.assignment;
    const parts = { watermark: toWatermarkValue(this.currentWatermark) };
    return {
      parts,
      ...(await this.chain?.write(`${attempt}-${checkpoint}-${subtask}-${this.slot.indexOf(this.node)}`)),
    };
  }

  status(): Partial<NodeStatus> {
    const id = this.schedules.event.peek(Number.MAX_SAFE_INTEGER);
    if (id === NO_KEY) return { keys: this.store.size };
    const nextWindow = this.nextWindow(id) ?? this.anyNextWindow();
    return {
      keys: this.store.size,
      nextWindow,
      nextTimer: nextWindow ? nextWindow.end - 1 : this.schedules.event.dueOf(id),
    };
  }

  inspect({ key, cursor = 0, limit = 50 }: InspectRequest): InspectPage {
    const viewOf = (id: number): KeyView => ({ key: this.store.keyOf(id)!, ...this.view(id) });
    if (key !== undefined) {
      const id = this.store.find(key as Key, signedHash(key));
      return { keys: id === NO_KEY ? [] : [viewOf(id)] };
    }
    const keys: KeyView[] = [];
    for (let id = cursor; id < this.store.idLimit; id++) {
      if (this.store.keyOf(id) === undefined) continue;
      if (keys.length >= Math.min(limit, MAX_INSPECTED_KEYS)) return { keys, cursor: id };
      keys.push(viewOf(id));
    }
    return { keys };
  }

  /** For when the earliest timer only ends an allowed lateness: the first window to fire among the newest keys. */
  private anyNextWindow(): NodeStatus['nextWindow'] {
    let first: NodeStatus['nextWindow'];
    for (let id = Math.max(0, this.store.idLimit - 1000); id < this.store.idLimit; id++) {
      const window = this.store.keyOf(id) === undefined ? undefined : this.nextWindow(id);
      if (window && window.end < (first?.end ?? Infinity)) first = window;
    }
    return first;
  }

  private wakeAll(domain: TimeDomain, limit: number): boolean {
    const schedule = domain === 'event' ? this.schedules.event : this.schedules.processing;
    if (schedule.earliest > limit) return true;
    let fetched = { time: NaN, end: 0 };
    for (let budget = TIMERS_PER_TURN; budget > 0; budget--) {
      const id = schedule.peek(limit);
      if (id === NO_KEY) return true;
      if (budget === TIMERS_PER_TURN) this.slot.changed();
      const { time, ids, next } = schedule.upcoming;
      if (time !== fetched.time || next >= fetched.end) {
        fetched = { time, end: next + PREFETCH_KEYS };
        this.store.prefetchIds(ids, next, schedule);
      }
      this.ledger.enter();
      // When a key is due is part of its state, so a snapshot must get to see it before it changes.
      this.store.touch(id);
      schedule.cancel(id);
      this.wake(id, time, domain);
    }
    return false;
  }
}
