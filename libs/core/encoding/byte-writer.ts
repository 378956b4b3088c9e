/** Up to this length, a loop in JavaScript is faster than a call into Node. */
export const SHORT_STRING = 32;

/** Appends numbers and strings to a buffer that grows. All numbers are little-endian. */
export class ByteWriter {
  length = 0;
  private bytes = Buffer.allocUnsafe(256);
  private view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  /** A whole number below 2^31, in seven bits a byte. */
  count(value: number): void {
    this.reserve(5);
    const { bytes } = this;
    let at = this.length;
    for (; value > 127; value >>>= 7) bytes[at++] = value | 128;
    bytes[at] = value;
    this.length = at + 1;
  }

  int32(value: number): void {
    this.reserve(4);
    this.view.setInt32(this.length, value, true);
    this.length += 4;
  }

  float(value: number): void {
    this.reserve(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  /** ASCII takes a byte a character. The rest is UTF-16, which unlike UTF-8 keeps half a surrogate pair. */
  string(text: string): void {
    const size = text.length;
    if (size <= SHORT_STRING && this.shortAscii(text)) return;
    const wide = Buffer.byteLength(text) !== size;
    this.count(size * 2 + Number(wide));
    this.reserve(wide ? size * 2 : size);
    this.length += this.bytes.write(text, this.length, wide ? 'utf16le' : 'latin1');
  }

  raw(bytes: Uint8Array): void {
    this.count(bytes.length);
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Gives what was written, after `headroom` bytes that the caller fills, in a buffer of its own, and starts again. */
  take(headroom = 0): Uint8Array<ArrayBuffer> {
    const taken = new Uint8Array(Buffer.allocUnsafeSlow(headroom + this.length).buffer);
    this.bytes.copy(taken, headroom, 0, this.length);
    this.length = 0;
    return taken;
  }

  private shortAscii(text: string): boolean {
    const size = text.length;
    this.reserve(size + 1);
    const { bytes } = this;
    const start = this.length + 1;
    let seen = 0;
    for (let i = 0; i < size; i++) {
      const code = text.charCodeAt(i);
      seen |= code;
      bytes[start + i] = code;
    }
    if (seen > 127) return false;
    bytes[start - 1] = size * 2;
    this.length = start + size;
    return true;
  }

  private reserve(more: number): void {
    if (this.length + more > this.bytes.length) this.grow(more);
  }

  private grow(more: number): void {
    const larger = Buffer.allocUnsafe(Math.max(this.bytes.length * 2, this.length + more));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = new DataView(larger.buffer, larger.byteOffset, larger.length);
  }
}
