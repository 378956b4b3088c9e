import type { SourceBatch, Unreadable } from '#core/connector/source.js';
import { messageOf } from '#core/errors.js';

export const BATCH_RECORDS = 1024;

export interface MessageReading<M> {
  /** Throws the reason for which a message is no record. */
  decode(message: M): unknown;
  origin(message: M): Omit<Unreadable, 'reason'>;
  timestamp?(message: M): number;
  arrival?(message: M): number;
}

/** Parts messages into records and unreadable ones. */
export function decodeBatch<M, T>(messages: readonly M[], reading: MessageReading<M>): SourceBatch<T> {
  const records: T[] = [];
  const decoded: M[] = [];
  const unreadable: Unreadable[] = [];
  for (const message of messages) {
    try {
      records.push(reading.decode(message) as T);
      decoded.push(message);
    } catch (error) {
      unreadable.push({ reason: messageOf(error), ...reading.origin(message) });
    }
  }
  return {
    records,
    unreadable,
    origin: (index) => reading.origin(decoded[index]!),
    timestamps: reading.timestamp && decoded.map(reading.timestamp),
    arrival: reading.arrival && decoded.map(reading.arrival),
  };
}
