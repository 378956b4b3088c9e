import { crc32c } from '@platformatic/kafka';
import { JobError } from '#core/errors.js';
import { AT, FLAGS, MAGIC } from './batch-layout.js';
import { decompress, MAX_BATCH_BYTES } from './decompress.js';

export interface LogRecord {
  readonly offset: number;
  /** `NaN` if it has none. */
  readonly timestamp: number;
  /** Whether the broker set the timestamp, on appending. */
  readonly appendTime: boolean;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  /** Where the encoded headers start in `body`. Few jobs read them. */
  readonly headersAt: number;
  readonly body: Buffer;
}

export interface AbortedTransaction {
  readonly producerId: bigint;
  readonly firstOffset: number;
}

/** The committed records of one batch of the log. */
export interface LogBatch {
  readonly records: LogRecord[];
  /** Compaction and markers leave gaps, so this may be far beyond the last record. */
  readonly nextOffset: number;
}

const ABORT_MARKER = 0;

/**
 * Goes through the bytes of a fetch, and decompresses one batch at a time. The broker sends the records of aborted
 * transactions too, with a list of where each began: a producer's batches are void from there to its abort marker,
 * which may come only in a later fetch.
 */
export function* readCommitted(
  bytes: Buffer,
  aborted: readonly AbortedTransaction[],
): Generator<LogBatch, void> {
  const upcoming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const voided = new Set<bigint>();
  for (let rest = bytes; rest.length > AT.magic;) {
    const size = AT.length + 4 + rest.readInt32BE(AT.length);
    // The broker cuts the last batch off at the fetch's limit.
    if (size > rest.length) return;
    const batch = rest.subarray(0, size);
    rest = rest.subarray(size);
    checkBatch(batch);
    const attributes = batch.readInt16BE(AT.attributes);
    const producer = batch.readBigInt64BE(AT.producer);
    const nextOffset = Number(batch.readBigInt64BE(0)) + batch.readInt32BE(AT.lastOffsetDelta) + 1;
    while (upcoming.length > 0 && upcoming.at(-1)!.firstOffset < nextOffset)
      voided.add(upcoming.pop()!.producerId);
    const control = (attributes & FLAGS.control) !== 0;
    if (control && readRecords(batch, attributes)[0]?.key?.readInt16BE(2) === ABORT_MARKER)
      voided.delete(producer);
    const hidden = control || ((attributes & FLAGS.transactional) !== 0 && voided.has(producer));
    yield { records: hidden ? [] : readRecords(batch, attributes), nextOffset };
  }
}

export function readHeaders({ body, headersAt }: LogRecord): [name: string, value: Buffer | null][] {
  const cursor = new Cursor(body, headersAt);
  return Array.from({ length: cursor.varint() }, () => [String(cursor.bytes()), cursor.bytes()]);
}

function checkBatch(batch: Buffer): void {
  const offset = batch.readBigInt64BE(0);
  if (batch[AT.magic] !== MAGIC)
    throw new JobError(
      `The Kafka record at offset ${offset} is in the format from before Kafka 0.11. Start after it, with startFrom.`,
    );
  if (crc32c(batch.subarray(AT.attributes)) !== batch.readUInt32BE(AT.crc))
    throw new Error(`The Kafka batch at offset ${offset} does not match its checksum.`);
}

function readRecords(batch: Buffer, attributes: number): LogRecord[] {
  const count = batch.readInt32BE(AT.count);
  if (count === 0) return [];
  const firstOffset = Number(batch.readBigInt64BE(0));
  const appendTime = (attributes & FLAGS.appendTime) !== 0;
  const baseTime = Number(batch.readBigInt64BE(appendTime ? AT.maxTime : AT.firstTime));
  const body = decompress(batch.subarray(AT.records), attributes & FLAGS.compression);
  if (!body)
    throw new JobError(
      `The Kafka batch at offset ${firstOffset} takes more than ${MAX_BATCH_BYTES / 2 ** 20} MiB when decompressed. Lower its producer's batch size, and start after it, with startFrom.`,
    );
  const cursor = new Cursor(body, 0);
  const records: LogRecord[] = [];
  while (records.length < count) {
    const end = cursor.varint() + cursor.at;
    cursor.at++; // A record's own attributes are unused.
    const timeDelta = cursor.varint();
    const time = appendTime ? baseTime : baseTime + timeDelta;
    records.push({
      offset: firstOffset + cursor.varint(),
      timestamp: time < 0 ? NaN : time,
      appendTime,
      key: cursor.bytes(),
      value: cursor.bytes(),
      headersAt: cursor.at,
      body,
    });
    cursor.at = end;
  }
  return records;
}

class Cursor {
  constructor(
    private readonly buffer: Buffer,
    public at: number,
  ) {}

  /** Zigzag encoded, and exact up to 2^52. */
  varint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.buffer[this.at++];
      if (byte === undefined) throw new Error('A Kafka batch ends in the middle of a record.');
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
    }
  }

  bytes(): Buffer | null {
    const length = this.varint();
    return length < 0 ? null : this.buffer.subarray(this.at, (this.at += length));
  }
}
