import { isAscii } from 'node:buffer';
import type { Decode } from './encodings.js';

export const LF = 0x0a;
export const CR = 0x0d;
export const QUOTE = 0x22;

/** V8 copies a shorter substring. A longer one points into its parent, and keeps all of that alive in a job's state. */
const SHORTEST_SHARED_SUBSTRING = 13;

/** The bytes that have come and are not yet read, with a cursor. Records are found in bytes, and then decoded. */
export class Input {
  bytes: Buffer = Buffer.alloc(0);
  /** `bytes` with one character for each, so that both have the same indexes. */
  text = '';
  at = 0;
  /** Whether no more will come. */
  ended = false;
  /** Whether no more has come for now. */
  paused = false;
  private allAscii = true;
  private nextLf = -1;
  private nextCr = -1;

  /** `start` is the offset of `bytes` in the whole input, and `line` the number of the line at the cursor. */
  constructor(
    private start: number,
    public line: number,
    private readonly decoder: Decode,
  ) {}

  get offset(): number {
    return this.start + this.at;
  }

  get unread(): number {
    return this.bytes.length - this.at;
  }

  append(chunks: readonly Uint8Array[]): void {
    this.start += this.at;
    this.bytes = Buffer.concat([this.bytes.subarray(this.at), ...chunks]);
    this.text = this.bytes.toString('latin1');
    this.allAscii = isAscii(this.bytes);
    this.at = 0;
    this.nextLf = this.nextCr = -1;
  }

  /** Moves over line ends, and says whether anything follows. A last CR is left, as its LF may yet come. */
  skipLineEnds(): boolean {
    const { bytes } = this;
    for (; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at];
      if (byte === LF) this.line++;
      else if (byte !== CR) return true;
      else if (this.at + 1 === bytes.length) return false;
      else if (bytes[this.at + 1] !== LF) this.line++;
    }
    return false;
  }

  /** Where the cursor's line ends, or -1 if that has not come yet. */
  lineEnd(): number {
    const { text, at } = this;
    if (this.nextLf < at) this.nextLf = indexOrLength(text, '\n', at);
    if (this.nextCr < at) this.nextCr = indexOrLength(text, '\r', at);
    const end = Math.min(this.nextLf, this.nextCr);
    return end < text.length || this.ended ? end : -1;
  }

  /** Whether `text` is already the decoded text of this range. */
  isAscii(start: number, end: number): boolean {
    if (this.allAscii) return true;
    for (let at = start; at < end; at++) if (this.bytes[at]! > 0x7f) return false;
    return true;
  }

  /** The text of an ASCII range, which may be kept. */
  copy(start: number, end: number): string {
    return end - start < SHORTEST_SHARED_SUBSTRING
      ? this.text.slice(start, end)
      : this.bytes.toString('latin1', start, end);
  }

  /** The text of any range. Throws if it is not in the input's encoding. */
  decode(start: number, end: number): string {
    return this.isAscii(start, end) ? this.copy(start, end) : this.decoder(this.bytes.subarray(start, end));
  }
}

function indexOrLength(text: string, sought: string, from: number): number {
  const index = text.indexOf(sought, from);
  return index < 0 ? text.length : index;
}

export function countLineEnds(text: string): number {
  return text.match(/\r\n|\r|\n/g)?.length ?? 0;
}
