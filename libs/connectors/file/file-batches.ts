import type { ConnectorContext } from '#core/connector/context.js';
import type { SourceBatch } from '#core/connector/source.js';
import type { Json } from '#core/json.js';
import { field } from '../fields/field.js';
import type { Origin } from '../formats/batch.js';
import type { ReadOptions } from '../formats/read-options.js';
import { readRecords, type Bookmark, type RecordBatch } from '../formats/read-records.js';
import { dateOrderOf } from '../times/written-time.js';
import type { Fingerprint, OpenFile } from './open-file.js';

/** Where reading goes on in a file, as a checkpoint stores it. */
export type FilePosition = { readonly head: Fingerprint; readonly bookmark: Bookmark };

/** One file of a source, and how to read it. */
export interface FileTask {
  readonly path: string;
  readonly name: string;
  readonly options: ReadOptions;
  readonly chunkBytes: number;
  readonly context: ConnectorContext;
}

export function toSourceBatch(batch: RecordBatch, file: string, head: Fingerprint): SourceBatch<Json> {
  const { records, unreadable, origin, bookmark } = batch;
  const inFile = <T extends Origin>(found: T): T => ({ ...found, position: { file, ...found.position } });
  return {
    records,
    position: bookmark && ({ head, bookmark } satisfies FilePosition),
    unreadable: unreadable.map(inFile),
    origin: (index) => inFile(origin(index)),
  };
}

/** The search below is a second pass over the file, and gives up after this many records. */
const MOST_RECORDS_AHEAD = 5_000_000;

/**
 * Finds the records that show whether dates such as 01/02/2026 are day-first, if the first batch does not. With a
 * reading a minute, that is 17,280 records down.
 */
export async function recordsThatSettleDates(
  first: readonly Json[],
  file: OpenFile,
  task: FileTask,
): Promise<Json[]> {
  const settles = (value: unknown): boolean => (dateOrderOf(value) ?? 'either') !== 'either';
  const inDoubt = new Set(
    first
      .slice(0, 10)
      .flatMap((record) => (typeof record === 'object' && record ? Object.entries(record) : []))
      .flatMap(([name, value]) => (dateOrderOf(value) === 'either' ? name : [])),
  );
  let open = [...inDoubt].map(field).filter((read) => !first.some((record) => settles(read(record))));
  const found: Json[] = [];
  if (open.length === 0) return found;
  let seen = 0;
  for await (const { records } of readRecords(file.chunks(0, task.chunkBytes), {
    ...task.options,
    name: task.name,
  })) {
    open = open.filter((read) => {
      const witnesses = records.filter((record) => settles(read(record)));
      found.push(...witnesses);
      return witnesses.length === 0;
    });
    if (open.length === 0 || (seen += records.length) > MOST_RECORDS_AHEAD || task.context.signal.aborted)
      break;
  }
  return found;
}
