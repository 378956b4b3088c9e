import { shorten } from '../encoding/preview.js';
import type { Part, PartSnapshot } from '../runtime/host.js';
import type { RestoredNode } from '../runtime/restored.js';
import { toWatermarkValue, type Disorder, type EventSample, type NodeStatus } from '../runtime/status.js';
import type { Key } from '../state/keys.js';
import { delayBucket, mergeDisorder } from '../time/advice.js';
import type { Clock } from '../time/clock.js';

/** What the sender knows of the event-time window that an edge leads to. */
export interface WindowTiming {
  /** The watermark from which on an event with this timestamp is late. */
  lateFrom(timestamp: number): number;
  /** The delay of the watermarks on this edge, where it is known. */
  readonly delayMs: number | undefined;
  /** Whether `lateFrom` alone decides, and the watermarks follow the events alone. */
  readonly exact: boolean;
}

const MAX_SAMPLES = 24;
const MAX_LATE_SAMPLES = 8;
/** About this many events are looked at between two statuses, however many pass. */
const LOOKS_PER_STATUS = 1024;
const TRACKED_KEYS = 256;

/**
 * Watches the events that enter a keyed edge, to explain the job: which keys are hot, how far out of order the
 * events are, and a sample of them. It is at the sender, since the receiver sees many only after they were combined.
 */
export class Traffic implements Part {
  private events = 0;
  private needed = new Map<number, number>();
  private exact: boolean;
  private readonly horizon: number;
  /** No event from `safeFrom` on needs a delay while the greatest timestamp is at most `safeUntil`. */
  private safeFrom = Infinity;
  private safeUntil = -Infinity;
  private stride = 1;
  private untilLook = 1;
  private looks = 0;
  private jitter = 1;
  private hotKeys = new Map<string, number>();
  private samples: EventSample[] = [];
  private looksPerSample = 1;
  private lateSamples: EventSample[] = [];

  constructor(
    readonly node: string,
    private readonly part: string,
    private readonly clock: Clock,
    private readonly window: WindowTiming | undefined,
  ) {
    this.exact = window?.exact ?? true;
    this.horizon = (window?.delayMs ?? 0) + 1;
  }

  observe(key: Key, timestamp: number, watermark: number): void {
    const { window } = this;
    this.events++;
    // The greatest timestamp so far is the watermark plus the horizon. No delay is needed for an event at or after it.
    const greatest = watermark + this.horizon;
    if (
      window !== undefined &&
      timestamp < greatest &&
      (timestamp < this.safeFrom || greatest > this.safeUntil)
    ) {
      const lateFrom = window.lateFrom(timestamp);
      if (lateFrom >= this.safeUntil) this.safeFrom = timestamp;
      if (lateFrom > this.safeUntil) this.safeUntil = lateFrom;
      const neededMs = greatest - lateFrom;
      if (neededMs > 0 && this.needsDelay(neededMs, key, timestamp, watermark)) return;
    }
    if (--this.untilLook <= 0) this.look(key, timestamp, watermark);
  }

  open(restored: RestoredNode): void {
    const disorder = mergeDisorder(restored.inherited<Disorder>(this.part));
    this.events = disorder.events;
    this.needed = new Map(disorder.needed);
    this.exact &&= disorder.exact;
  }

  snapshot(): PartSnapshot {
    const disorder = this.disorder();
    return disorder ? { parts: { [this.part]: { ...disorder } } } : {};
  }

  status(): Partial<NodeStatus> {
    const samples = [...this.samples, ...this.lateSamples];
    if (this.looks < LOOKS_PER_STATUS / 2)
      this.untilLook = this.stride = Math.max(1, Math.floor((this.stride * this.looks) / LOOKS_PER_STATUS));
    this.samples = [];
    this.lateSamples = [];
    this.looks = 0;
    this.looksPerSample = 1;
    const hotKeys = this.hottest(10).map(([key, events]) => ({ key, events }));
    return { hotKeys, disorder: this.disorder(), samples: this.window && samples };
  }

  /** Says whether the event was sampled, as a late one. */
  private needsDelay(neededMs: number, key: Key, timestamp: number, watermark: number): boolean {
    if (neededMs < Infinity) {
      const bucket = delayBucket(neededMs);
      this.needed.set(bucket, (this.needed.get(bucket) ?? 0) + 1);
    }
    if (neededMs < this.horizon || this.lateSamples.length >= MAX_LATE_SAMPLES) return false;
    this.lateSamples.push(this.sample(this.count(key, 1), timestamp, watermark));
    return true;
  }

  private look(key: Key, timestamp: number, watermark: number): void {
    const text = this.count(key, this.stride);
    if (++this.looks % (2 * LOOKS_PER_STATUS) === 0) this.stride *= 2;
    // An even stride would see only some of the keys of a stream that takes them in turn.
    this.jitter = (Math.imul(this.jitter, 1664525) + 1013904223) | 0;
    this.untilLook = 1 + ((this.jitter >>> 8) % (2 * this.stride - 1));
    if (!this.window || !Number.isFinite(timestamp) || this.looks % this.looksPerSample !== 0) return;
    if (this.samples.push(this.sample(text, timestamp, watermark)) <= MAX_SAMPLES) return;
    this.samples = this.samples.filter((_, index) => index % 2 === 0);
    this.looksPerSample *= 2;
  }

  private count(key: Key, events: number): string {
    const text = shorten(typeof key === 'string' ? key : JSON.stringify(key), 200);
    this.hotKeys.set(text, (this.hotKeys.get(text) ?? 0) + events);
    if (this.hotKeys.size > 4 * TRACKED_KEYS) this.hotKeys = new Map(this.hottest(TRACKED_KEYS));
    return text;
  }

  private hottest(count: number): [string, number][] {
    return [...this.hotKeys].sort(([, a], [, b]) => b - a).slice(0, count);
  }

  private sample(key: string, timestamp: number, watermark: number): EventSample {
    return {
      key,
      timestamp,
      arrival: this.clock.now(),
      watermark: toWatermarkValue(watermark),
      late: this.window!.lateFrom(timestamp) <= watermark,
    };
  }

  private disorder(): Disorder | undefined {
    if (this.window?.delayMs === undefined) return undefined;
    return { events: this.events, needed: [...this.needed].sort(([a], [b]) => a - b), exact: this.exact };
  }
}
