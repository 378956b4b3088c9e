import zlib from 'node:zlib';
import { compressionsAlgorithms } from '@platformatic/kafka';
import { Decompress as ZstdStream } from 'fzstd';
import { JobError } from '#core/errors.js';

/** The broker limits a batch's compressed size only. Producers' default batches are below 1 MiB. */
export const MAX_BATCH_BYTES = 128 * 1024 * 1024;

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');

/** Node has it from version 22.15. */
const { zstdDecompressSync } = zlib as { zstdDecompressSync?: typeof zlib.gunzipSync };

/**
 * A batch's records, or `undefined` if they take more than `limit` bytes. gzip and zstd stop there. Snappy and LZ4
 * are measured afterwards, as they can grow only about 20 and 255 times.
 */
export function decompress(bytes: Buffer, codec: number, limit = MAX_BATCH_BYTES): Buffer | undefined {
  try {
    const records = expand(bytes, codec, limit);
    return records.length <= limit ? records : undefined;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return undefined;
    throw error;
  }
}

function expand(bytes: Buffer, codec: number, maxOutputLength: number): Buffer {
  const { gzip, snappy, lz4, zstd } = compressionsAlgorithms;
  switch (codec) {
    case 0:
      return bytes;
    case gzip.bitmask:
      return zlib.gunzipSync(bytes, { maxOutputLength });
    case snappy.bitmask:
      return Buffer.concat(snappyBlocks(bytes).map((block) => snappy.decompressSync(block)));
    case lz4.bitmask:
      return lz4.decompressSync(bytes);
    case zstd.bitmask:
      return zstdDecompressSync?.(bytes, { maxOutputLength }) ?? expandZstd(bytes, maxOutputLength);
    default:
      throw new JobError(`A Kafka batch is compressed with the unknown codec ${codec}.`);
  }
}

function expandZstd(bytes: Buffer, limit: number): Buffer {
  const blocks: Uint8Array[] = [];
  let size = 0;
  new ZstdStream((block) => {
    if ((size += block.length) > limit)
      throw Object.assign(new RangeError('The output is too large.'), { code: 'ERR_BUFFER_TOO_LARGE' });
    blocks.push(block);
  }).push(bytes, true);
  return Buffer.concat(blocks);
}

/** The Java client writes Snappy as a header of 16 bytes and blocks with their lengths. Others write one bare block. */
function snappyBlocks(bytes: Buffer): Buffer[] {
  if (!bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return [bytes];
  const blocks: Buffer[] = [];
  for (let at = 16; at < bytes.length; at += 4 + blocks.at(-1)!.length)
    blocks.push(bytes.subarray(at + 4, at + 4 + bytes.readUInt32BE(at)));
  return blocks;
}
