import type { Json } from '../json.js';

/** A watermark in JSON: `min` before the first, and `max` after the final one. */
export type WatermarkValue = number | 'min' | 'max';

export function toWatermarkValue(watermark: number): WatermarkValue {
  return watermark === -Infinity ? 'min' : watermark === Infinity ? 'max' : watermark;
}

export function fromWatermarkValue(value: WatermarkValue): number {
  return value === 'min' ? -Infinity : value === 'max' ? Infinity : value;
}

/** What became of a node's input: `in = passed + counted + filtered + late + rejected`. It is checkpointed. */
export interface Account {
  in: number;
  /** Handed on, written, or given to a function of the user's. */
  passed: number;
  /** Taken into a window or other state. */
  counted: number;
  /** Dropped by a filter, or in no window. */
  filtered: number;
  late: number;
  rejected: number;
  /** Records emitted on the main output. */
  out: number;
}

export interface PartitionStatus {
  readonly id: string;
  readonly watermark: WatermarkValue;
  /** `paused` is by alignment. */
  readonly state: 'active' | 'idle' | 'paused' | 'finished';
  /** Records read in this attempt. */
  readonly records: number;
  /** When a record last came, or else when the partition was found, by the slot's clock. */
  readonly lastRecordAt: number;
  readonly backlog: boolean;
  readonly position?: Json;
}

export interface InputStatus {
  readonly node: string;
  readonly subtask: number;
  readonly watermark: WatermarkValue;
  readonly state: 'active' | 'idle' | 'finished';
}

/** An event on its way into an event-time window. */
export interface EventSample {
  readonly key: string;
  readonly timestamp: number;
  readonly arrival: number;
  /** The sender's watermark when the event came. */
  readonly watermark: WatermarkValue;
  readonly late: boolean;
}

/** How much delay the events of a window needed in order to be on time. It is checkpointed. */
export interface Disorder {
  readonly events: number;
  /** Pairs of a delay in ms, rounded up to three digits, and the events that needed that much. Those that needed none are left out. */
  readonly needed: readonly (readonly [delayMs: number, events: number])[];
  /** False for sessions, where an open session can take an event that this counts as late. */
  readonly exact: boolean;
}

/** One subtask of one node. */
export interface NodeStatus {
  readonly node: string;
  readonly account: Account;
  readonly watermark: WatermarkValue;
  readonly idle: boolean;
  /** Milliseconds since the attempt began that the node's task spent working, and waiting for its output. */
  readonly busyMs: number;
  readonly backpressuredMs: number;
  readonly partitions?: readonly PartitionStatus[];
  /** Of a node behind a shuffle or a union. */
  readonly inputs?: readonly InputStatus[];
  readonly keys?: number;
  /** The earliest event-time timer. */
  readonly nextTimer?: number;
  /** The window that waits for that timer. */
  readonly nextWindow?: { readonly start: number; readonly end: number };
  readonly disorder?: Disorder;
  /** Up to 32 events since the last status. */
  readonly samples?: readonly EventSample[];
  /** Up to 10 keys with their estimated events in this attempt, as seen by this subtask's senders. */
  readonly hotKeys?: readonly { readonly key: string; readonly events: number }[];
  /** Why the latest record was rejected. */
  readonly lastRejection?: string;
}

export interface SlotStatus {
  readonly subtask: number;
  /** By the slot's clock. */
  readonly at: number;
  readonly nodes: readonly NodeStatus[];
}

export interface InspectRequest {
  readonly node: string;
  /** One key. Without it, a page of keys. */
  readonly key?: Json;
  readonly cursor?: number;
  /** At most 200. */
  readonly limit?: number;
}

/** What a node holds for one key. Long lists and values are cut short. */
export interface KeyView {
  readonly key: Json;
  /** A global window has no bounds. */
  readonly windows: readonly { readonly start?: number; readonly end?: number; readonly result: Json }[];
  readonly timers: readonly { readonly time: number; readonly domain: 'event' | 'processing' }[];
  readonly state: { readonly [name: string]: Json };
}

export interface InspectPage {
  readonly keys: readonly KeyView[];
  /** Absent after the last page. */
  readonly cursor?: number;
}
