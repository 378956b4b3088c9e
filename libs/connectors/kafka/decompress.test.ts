import { compressionsAlgorithms } from '@platformatic/kafka';
import { expect, test } from 'vitest';
import { decompress } from './decompress.js';

const BLOCK_BYTES = 100_000;
const plain = Buffer.alloc(3 * BLOCK_BYTES, 'x');

/** A frame with a window of 128 KiB and three blocks, each of one repeated byte. */
function zstdFrame(): Buffer {
  const blocks = [0, 0, 1].map((last) => {
    const block = Buffer.alloc(4, 'x');
    block.writeUIntLE((BLOCK_BYTES << 3) | 2 | last, 0, 3);
    return block;
  });
  return Buffer.concat([Buffer.from('28b52ffd0038', 'hex'), ...blocks]);
}

test.each(['gzip', 'snappy', 'lz4', 'zstd'] as const)('%s gives up to the limit, and no more', (name) => {
  const codec = compressionsAlgorithms[name];
  const bytes = name === 'zstd' ? zstdFrame() : Buffer.from(codec.compressSync(plain));
  expect(plain.equals(decompress(bytes, codec.bitmask, plain.length)!)).toBe(true);
  expect(decompress(bytes, codec.bitmask, plain.length - 1)).toBeUndefined();
  expect(() => decompress(bytes.subarray(0, 12), codec.bitmask)).toThrow();
});
