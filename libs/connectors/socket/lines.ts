import { MAX_RECORD_BYTES } from '../formats/limits.js';

export interface Line {
  /** Counted from 1 in each connection. */
  readonly number: number;
  readonly bytes: Buffer;
  /** Why the line is not whole. */
  readonly fault?: string;
}

const [CR, LF] = [0x0d, 0x0a];
const KEPT_OF_LONG_LINE = 1024;

/** Cuts bytes into lines at LF or CRLF, and leaves out empty ones. It never holds more than one record's limit. */
export class LineSplitter {
  private parts: Buffer[] = [];
  private length = 0;
  private number = 0;

  push(chunk: Buffer): Line[] {
    const lines: Line[] = [];
    let start = 0;
    for (let end = chunk.indexOf(LF); end !== -1; end = chunk.indexOf(LF, start)) {
      this.add(chunk.subarray(start, end));
      lines.push(...this.end());
      start = end + 1;
    }
    if (start < chunk.length) this.add(chunk.subarray(start));
    return lines;
  }

  /** Ends the line that is under way, if there is one. */
  end(fault?: string): Line[] {
    const whole = this.parts.length === 1 ? this.parts[0]! : Buffer.concat(this.parts);
    const tooLong = this.length > MAX_RECORD_BYTES;
    const number = ++this.number;
    this.parts = [];
    this.length = 0;
    if (tooLong) {
      const limit = `The line is longer than the limit of ${MAX_RECORD_BYTES / 2 ** 20} MiB. Only its start is kept.`;
      return [{ number, bytes: whole.subarray(0, KEPT_OF_LONG_LINE), fault: limit }];
    }
    const bytes = whole.at(-1) === CR ? whole.subarray(0, -1) : whole;
    return bytes.length > 0 ? [{ number, bytes, fault }] : [];
  }

  private add(part: Buffer): void {
    if (this.length <= MAX_RECORD_BYTES) this.parts.push(part);
    this.length += part.length;
  }
}
