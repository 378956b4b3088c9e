import { Decoder } from '../encoding/decoder.js';

/**
 * A frame as it is read. After its entries come the hashes of their keys, and then the number of those, so that the
 * receiver can fetch the state of all the keys before it reads the first.
 */
export class Frame {
  readonly entries: Decoder;
  readonly hashes: Int32Array;
  /** The index of the next keyed entry's hash. */
  nextHash = 0;

  constructor(bytes: Uint8Array) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.hashes = new Int32Array(view.getInt32(bytes.length - 4, true));
    const end = bytes.length - 4 - this.hashes.byteLength;
    for (let i = 0; i < this.hashes.length; i++) this.hashes[i] = view.getInt32(end + 4 * i, true);
    this.entries = new Decoder(bytes.subarray(0, end));
  }
}
