import { isUtf8 } from 'node:buffer';
import type { Json } from '#core/json.js';
import type { Input } from './input.js';
import { MAX_RECORD_BYTES, TOO_LONG } from './limits.js';

const BATCH_RECORDS = 1024;
/** How much is kept of a record that is refused for its length. */
const EXCERPT_BYTES = 1024;

export interface Origin {
  /** The line on which the record starts, from 1. */
  readonly position: { readonly line: number };
  readonly raw: string | Uint8Array;
}

export interface UnreadableRecord extends Origin {
  readonly reason: string;
}

/** Takes records from an input's cursor, and remembers where each stood. */
export class Batch {
  readonly records: Json[] = [];
  readonly unreadable: UnreadableRecord[] = [];
  private readonly bytes: Buffer;
  /** The start, the end and the line of each record. */
  private readonly places: number[] = [];

  constructor(private readonly input: Input) {
    this.bytes = input.bytes;
  }

  get size(): number {
    return this.records.length + this.unreadable.length;
  }

  get full(): boolean {
    return this.size >= BATCH_RECORDS;
  }

  /** Takes the bytes from the cursor to `end` as `record`. */
  add(record: Json, end: number): void {
    const { input } = this;
    if (end - input.at > MAX_RECORD_BYTES) return this.reject(TOO_LONG, end);
    this.records.push(record);
    this.places.push(input.at, end, input.line);
    input.at = end;
  }

  /** Takes the bytes from the cursor to `end` as a bad record. */
  reject(reason: string, end: number): void {
    const { at, line } = this.input;
    const tooLong = end - at > MAX_RECORD_BYTES;
    const origin = this.originOf(at, tooLong ? at + EXCERPT_BYTES : end, line);
    this.unreadable.push({ reason: tooLong ? TOO_LONG : reason, ...origin });
    this.input.at = end;
  }

  readonly origin = (index: number): Origin =>
    this.originOf(this.places[3 * index]!, this.places[3 * index + 1]!, this.places[3 * index + 2]!);

  private originOf(start: number, end: number, line: number): Origin {
    const bytes = this.bytes.subarray(start, end);
    return { position: { line }, raw: isUtf8(bytes) ? bytes.toString() : Uint8Array.from(bytes) };
  }
}

/** Reads one format. */
export interface Parser {
  /**
   * Moves the cursor over one record, or over something that is none, and stops before a line end.
   * Returns false, with the cursor where it was, if more bytes are needed.
   */
  next(input: Input, batch: Batch): boolean;
}
