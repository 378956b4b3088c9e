import { JobError } from '#core/errors.js';
import { Batch, type Parser } from './batch.js';
import { CsvParser } from './csv-parser.js';
import { decoderFor, hasUtf8Mark, type Decode } from './encodings.js';
import { Input } from './input.js';
import { JsonDocument } from './json-document.js';
import { findLayout, type Layout, type LayoutOptions } from './layout.js';
import { MAX_RECORD_BYTES, TOO_LONG } from './limits.js';
import { JsonLines, TextLines } from './line-parsers.js';
import type { Notice } from './read-options.js';

/** The layout is found from a fixed number of bytes, so that it does not depend on how they came in chunks. */
const SAMPLE_BYTES = 64 * 1024;
/** Up to this length, an unfinished record is looked at again with every chunk. */
const SHORT_RECORD_BYTES = 4096;

/** All that a new reader needs to go on where another stopped. */
export type ReaderState = {
  readonly offset: number;
  readonly line: number;
  readonly layout: Layout;
  /** What the offset is inside of: a JSON array, or a line that is passed over for its length. */
  readonly inside?: 'array' | 'long-line';
};

/** Turns bytes into records as they are pushed in. It gives the same however they are cut into chunks. */
export class RecordReader {
  private readonly input: Input;
  private readonly decode: Decode;
  private chosen: { layout: Layout; parser: Parser } | undefined = undefined;
  private inLongLine: boolean;
  private waiting: Uint8Array[] = [];
  private waitingBytes = 0;
  private sampleBytes = SAMPLE_BYTES;

  /** With `state`, the bytes that are pushed must start at its offset. */
  constructor(
    private readonly options: LayoutOptions,
    private readonly notice: Notice,
    state?: ReaderState,
  ) {
    this.decode = decoderFor(options.encoding, notice);
    this.input = new Input(state?.offset ?? 0, state?.line ?? 1, this.decode);
    this.inLongLine = state?.inside === 'long-line';
    if (state) this.choose(state.layout, state.inside === 'array');
  }

  /** Where the last batch ended. Absent until the layout is known. */
  get state(): ReaderState | undefined {
    if (!this.chosen) return undefined;
    const { layout, parser } = this.chosen;
    const inside = this.inLongLine
      ? 'long-line'
      : parser instanceof JsonDocument && parser.inArray && 'array';
    return { offset: this.input.offset, line: this.input.line, layout, ...(inside && { inside }) };
  }

  /** How many bytes have come that are no whole record yet. */
  get unfinishedBytes(): number {
    return this.input.text.slice(this.input.at).trim().length;
  }

  *push(bytes: Uint8Array): Generator<Batch> {
    this.waiting.push(bytes);
    this.waitingBytes += bytes.length;
    const { unread } = this.input;
    const { format } = this.options;
    // A long record is looked at again only once it has doubled, which keeps the work linear.
    const enough =
      this.chosen || format === 'jsonl' || format === 'lines'
        ? unread <= SHORT_RECORD_BYTES || this.waitingBytes >= Math.min(unread, MAX_RECORD_BYTES + 1 - unread)
        : unread + this.waitingBytes > this.sampleBytes;
    if (enough) yield* this.read(false);
  }

  /** Gives all that can be read of what has come, without waiting for a full sample. */
  pause(): Generator<Batch> {
    return this.read(true);
  }

  *end(): Generator<Batch> {
    this.input.ended = true;
    yield* this.read(false);
    const parser = this.chosen?.parser;
    if (parser instanceof JsonDocument && parser.inArray) {
      const batch = new Batch(this.input);
      batch.reject('The JSON array is not closed, so the input may be cut short.', this.input.at);
      parser.inArray = false;
      yield batch;
    }
  }

  private *read(paused: boolean): Generator<Batch> {
    const { input } = this;
    input.append(this.waiting);
    input.paused = paused;
    this.waiting = [];
    this.waitingBytes = 0;
    if (input.offset === 0 && hasUtf8Mark(input.bytes)) input.at = 3;
    const parser = this.chosen?.parser ?? this.findParser();
    for (let more = true; parser && more;) {
      const batch = new Batch(input);
      more = this.fill(batch, parser);
      if (batch.size > 0) yield batch;
    }
  }

  /** Returns whether there may be more to read. */
  private fill(batch: Batch, parser: Parser): boolean {
    const { input } = this;
    if (this.inLongLine) {
      const end = input.lineEnd();
      this.inLongLine = end < 0;
      input.at = end < 0 ? input.bytes.length : end;
    }
    while (!batch.full) {
      if (!input.skipLineEnds()) return false;
      if (parser.next(input, batch)) continue;
      if (input.unread > MAX_RECORD_BYTES) {
        batch.reject(TOO_LONG, input.bytes.length);
        this.inLongLine = true;
      }
      return false;
    }
    return true;
  }

  private findParser(): Parser | undefined {
    const { input, options } = this;
    const needsNoSample = options.format === 'jsonl' || options.format === 'lines';
    for (; ; this.sampleBytes *= 4) {
      const cut = input.bytes.length > this.sampleBytes;
      if (!cut && !input.ended && !input.paused && !needsNoSample) return undefined;
      const bytes = input.bytes.subarray(input.at, this.sampleBytes);
      const extent = cut ? 'cut' : input.ended ? 'whole' : 'paused';
      const layout = findLayout({ bytes, extent }, options, this.decode, this.notice);
      if (layout) return this.choose(layout, false);
      if (!cut) return undefined;
      if (this.sampleBytes > MAX_RECORD_BYTES) throw new JobError(`The input has no line end. ${TOO_LONG}`);
    }
  }

  private choose(layout: Layout, inArray: boolean): Parser {
    const parser =
      layout.format === 'csv'
        ? new CsvParser(layout, this.options, this.notice)
        : layout.format === 'json'
          ? new JsonDocument(inArray)
          : layout.format === 'jsonl'
            ? new JsonLines()
            : new TextLines();
    this.chosen = { layout, parser };
    return parser;
  }
}
