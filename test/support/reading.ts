import type { Chunk } from '#connectors/formats/pauses.js';
import { readRecords, type ReadRecordsOptions } from '#connectors/formats/read-records.js';
import type { Json } from '#core/json.js';

export interface Reading {
  readonly records: Json[];
  /** The line of each record. */
  readonly lines: number[];
  readonly bad: { line: number; reason: string; raw: string | Uint8Array }[];
  readonly notices: string[];
}

/** All that the reader makes of some input. */
export async function readAll(
  input: string | Uint8Array | Chunk[],
  options: ReadRecordsOptions = {},
): Promise<Reading> {
  const reading: Reading = { records: [], lines: [], bad: [], notices: [] };
  const chunks = Array.isArray(input) ? input : [Buffer.from(input)];
  for await (const batch of readRecords(chunks, {
    ...options,
    notice: (message) => reading.notices.push(message),
  })) {
    reading.records.push(...batch.records);
    reading.lines.push(...batch.records.map((_, index) => batch.origin(index).position.line));
    reading.bad.push(...batch.unreadable.map(({ position, ...rest }) => ({ ...position, ...rest })));
  }
  return reading;
}
