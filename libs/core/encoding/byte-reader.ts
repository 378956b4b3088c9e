import { SHORT_STRING } from './byte-writer.js';
import { shortString } from './short-strings.js';

/** Reads what a `ByteWriter` wrote. */
export class ByteReader {
  private at = 0;
  private readonly bytes: Buffer;
  private readonly view: DataView;

  constructor(bytes: Uint8Array) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  get position(): number {
    return this.at;
  }

  byte(): number {
    return this.bytes[this.at++]!;
  }

  peek(): number {
    return this.bytes[this.at]!;
  }

  count(): number {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.byte();
      value |= (byte & 127) << shift;
      if ((byte & 128) === 0) return value;
    }
  }

  float(): number {
    this.at += 8;
    return this.view.getFloat64(this.at - 8, true);
  }

  string(): string {
    const header = this.count();
    const size = header >>> 1;
    const start = this.at;
    if (header & 1) return this.bytes.toString('utf16le', start, (this.at += size * 2));
    this.at += size;
    return size <= SHORT_STRING
      ? shortString(this.bytes, start, size)
      : this.bytes.toString('latin1', start, this.at);
  }

  /** Moves past a byte and a short ASCII string, if exactly those come next. */
  protected skipAscii(byte: number, text: string): boolean {
    const { bytes, at } = this;
    const size = text.length;
    if (size > SHORT_STRING || bytes[at] !== byte || bytes[at + 1] !== size * 2) return false;
    for (let i = 0; i < size; i++) if (bytes[at + 2 + i] !== text.charCodeAt(i)) return false;
    this.at = at + 2 + size;
    return true;
  }

  /** A view of the buffer, not a copy. */
  raw(): Uint8Array {
    const size = this.count();
    return this.bytes.subarray(this.at, (this.at += size));
  }
}
