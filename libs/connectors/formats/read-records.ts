import type { Json } from '#core/json.js';
import type { Batch, Origin, UnreadableRecord } from './batch.js';
import type { LayoutOptions } from './layout.js';
import { PAUSE, type Chunk } from './pauses.js';
import type { Notice } from './read-options.js';
import { RecordReader, type ReaderState } from './record-reader.js';
import { unpack, type Unpacked } from './unpack.js';

/** A place between two records, from which reading can go on. */
export type Bookmark = ReaderState & {
  readonly encoding?: string;
  /** Whether `offset` is one in the input itself. It is not in gzip or UTF-16. */
  readonly verbatim: boolean;
};

export interface RecordBatch {
  /** At most 1,024. */
  readonly records: Json[];
  readonly unreadable: readonly UnreadableRecord[];
  readonly origin: (index: number) => Origin;
  /** The place after this batch. Absent until the format is known. */
  readonly bookmark: Bookmark | undefined;
  /** Set on the empty batch that answers a pause: how many bytes wait for the rest of their record. */
  readonly unfinishedBytes?: number;
}

export interface ReadRecordsOptions extends LayoutOptions {
  /** Told, once each, of what was assumed. */
  readonly notice?: Notice;
  /** Goes on from here. The bytes must then start at `resumeOffset(from)`. */
  readonly from?: Bookmark;
}

/** A larger chunk is taken in steps, so that the text that is made of it stays in the processor's cache. */
const STEP_BYTES = 64 * 1024;

export function resumeOffset(from: Bookmark | undefined): number {
  return from?.verbatim ? from.offset : 0;
}

/**
 * Reads CSV, TSV, JSON lines, JSON or plain lines, in any encoding and perhaps gzipped, in bounded memory.
 * A bad record is listed and reading goes on. A `JobError` says that the input as a whole cannot be read.
 */
export async function* readRecords(
  bytes: AsyncIterable<Chunk> | Iterable<Chunk>,
  options: ReadRecordsOptions = {},
): AsyncGenerator<RecordBatch> {
  const { from } = options;
  const charset = /;\s*charset="?([\w-]+)/i.exec(options.mediaType ?? '')?.[1];
  const { chunks, encoding, verbatim } = from?.verbatim
    ? { chunks: bytes, encoding: from.encoding ?? options.encoding, verbatim: true }
    : yield* unpacked(bytes, options.encoding ?? charset);
  const reader = new RecordReader({ ...options, encoding }, once(options.notice), from);
  const bookmark = (): Bookmark | undefined => {
    const { state } = reader;
    return state && { ...state, verbatim, ...(encoding && { encoding }) };
  };
  const finish = ({ records, unreadable, origin }: Batch): RecordBatch => ({
    records,
    unreadable,
    origin,
    bookmark: bookmark(),
  });

  let alreadyRead = from && !from.verbatim ? from.offset : 0;
  for await (const chunk of chunks) {
    if (chunk === PAUSE) {
      for (const batch of reader.pause()) yield finish(batch);
      yield pauseBatch(bookmark(), reader.unfinishedBytes);
      continue;
    }
    for (let at = alreadyRead; at < chunk.length; at += STEP_BYTES)
      for (const batch of reader.push(chunk.subarray(at, at + STEP_BYTES))) yield finish(batch);
    alreadyRead = Math.max(alreadyRead - chunk.length, 0);
  }
  for (const batch of reader.end()) yield finish(batch);
}

async function* unpacked(...given: Parameters<typeof unpack>): AsyncGenerator<RecordBatch, Unpacked> {
  const steps = unpack(...given);
  for (;;) {
    const step = await steps.next();
    if (step.done) return step.value;
    yield pauseBatch(undefined, 0);
  }
}

function pauseBatch(bookmark: Bookmark | undefined, unfinishedBytes: number): RecordBatch {
  const origin = (index: number): never => {
    throw new RangeError(`An empty batch has no record ${index}.`);
  };
  return { records: [], unreadable: [], origin, bookmark, unfinishedBytes };
}

/** A table of thousands of columns could otherwise say something of each. */
const MOST_NOTICES = 50;

function once(notice: Notice | undefined): Notice {
  const said = new Set<string>();
  return (message) => {
    if (said.size >= MOST_NOTICES || said.has(message)) return;
    said.add(message);
    notice?.(message);
  };
}
