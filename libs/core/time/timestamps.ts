import type { Json } from '../json.js';

/** Epoch milliseconds, a `Date`, or ISO 8601 text with a zone. */
export type Timestamp = number | Date | string;

/** Gives a record's event time. `previous` is the timestamp that it had so far, if any. */
export type TimestampAssigner<T> = (record: T, previous: number | undefined) => Timestamp;

/** Reads event times and may learn from the data, such as which unit its numbers are in. */
export interface TimestampReader<T> {
  /** Sees each batch of a source before its records are read. Throws a `JobError` to refuse the input. */
  preview?(records: readonly T[]): void;
  /** Epoch milliseconds. A `JobError` fails the job, and any other error rejects the record. */
  read(record: T, previous: number | undefined): number;
  /** What has been learned. It is checkpointed, and handed to the next reader. */
  learned?(): Json | undefined;
}

export interface TimestampFormat<T> {
  createReader(context: { learned: Json | undefined; notice(message: string): void }): TimestampReader<T>;
}

/** The range of a `Date`. */
const FURTHEST_MS = 8.64e15;
const ISO_WITH_ZONE = /^(\d{4}-\d\d-(\d\d))[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)$/;

/** The whole epoch milliseconds of what an assigner returned. Throws for anything that is not a time. */
export function toEpochMillis(time: unknown): number {
  const ms = typeof time === 'number' ? time : time instanceof Date ? time.getTime() : parseIso(time);
  if (ms >= -FURTHEST_MS && ms <= FURTHEST_MS) return Math.floor(ms);
  const shown = typeof time === 'string' ? JSON.stringify(time.slice(0, 100)) : String(time);
  throw new Error(
    `The timestamp is ${shown}. Return epoch milliseconds, a Date or ISO 8601 text with a zone, or read other forms with timestamps.field().`,
  );
}

function parseIso(text: unknown): number {
  const match = typeof text === 'string' ? ISO_WITH_ZONE.exec(text) : null;
  // Date.parse turns 30 February into 2 March.
  return match && new Date(match[1]!).getUTCDate() === Number(match[2]) ? Date.parse(match[0]) : NaN;
}

export function toTimestampFormat<T>(given: TimestampAssigner<T> | TimestampFormat<T>): TimestampFormat<T> {
  if (typeof given !== 'function') return given;
  return { createReader: () => ({ read: (record, previous) => toEpochMillis(given(record, previous)) }) };
}
