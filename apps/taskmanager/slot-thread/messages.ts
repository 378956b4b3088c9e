import type { MessagePort } from 'node:worker_threads';
import type { JobPlan } from '#core/graph/plan.js';
import type { DrainPositions, SlotAssignment, SlotCommand } from '#core/runtime/ports.js';
import type { InspectRequest, SlotStatus } from '#core/runtime/status.js';
import type { Bundle } from '#jobfile/bundle.js';
import type { InspectionAnswer } from '#messaging/protocol.js';
import type { LogLine } from '#storage/insight/logs.js';
import type { AttemptNews } from '../attempts/attempt.js';

export interface ThreadData {
  readonly bundle: Bundle;
  /** As it was when the bundle was submitted. */
  readonly plan: JobPlan;
  readonly assignment: SlotAssignment;
  readonly drain: DrainPositions | undefined;
  /** To the other slots of this process, by subtask. */
  readonly neighbours: ReadonlyMap<number, MessagePort>;
  /** See `StallWatch`. */
  readonly pulse: Int32Array;
}

export interface InspectCall {
  readonly type: 'inspect';
  readonly call: number;
  readonly subtask: number;
  readonly request: InspectRequest;
}

export interface InspectReply {
  readonly type: 'inspected';
  readonly call: number;
  readonly answer: InspectionAnswer;
}

export interface Listen {
  readonly type: 'listen';
  readonly channel: string;
}

export interface Notification {
  readonly type: 'notification';
  readonly channel: string;
  readonly payload?: string;
}

export interface Query {
  readonly type: 'query';
  readonly call: number;
  readonly text: string;
  readonly parameters: readonly unknown[];
}

export type QueryResult = { readonly call: number } & (
  | { readonly type: 'rows'; readonly rows: Record<string, unknown>[] }
  | { readonly type: 'refused'; readonly message: string; readonly code: string | undefined }
);

export type ToThread =
  | { readonly type: 'command'; readonly command: SlotCommand }
  | { readonly type: 'batch'; readonly from: number; readonly message: Uint8Array }
  | { readonly type: 'close' }
  | InspectCall
  | Notification
  | QueryResult;

export type FromThread =
  /** `status` has to be stored before the news goes on, so that a job at rest shows its final account. */
  | { readonly type: 'news'; readonly news: AttemptNews; readonly status?: SlotStatus }
  | { readonly type: 'batch'; readonly to: number; readonly message: Uint8Array }
  | { readonly type: 'status'; readonly status: SlotStatus }
  | { readonly type: 'log'; readonly line: LogLine }
  | { readonly type: 'closed' }
  | InspectReply
  | Listen
  | Query;

/** A `Buffer` crosses to another thread as a plain `Uint8Array`. This makes it one again, also within lists. */
export function withBuffers(value: unknown): unknown {
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  return Array.isArray(value) ? value.map(withBuffers) : value;
}
