import { compressionsAlgorithms, crc32c } from '@platformatic/kafka';
import { AT, FLAGS, MAGIC } from './batch-layout.js';

export type Compression = 'none' | 'gzip' | 'lz4';

export interface Message {
  readonly partition: number;
  readonly key: Buffer | undefined;
  readonly value: string;
  readonly timestamp: number;
  /** ASCII. It goes into the header `tidemark-id`. */
  readonly id: string | undefined;
}

export interface Producer {
  readonly producerId: bigint;
  readonly producerEpoch: number;
}

const ID_HEADER = 'tidemark-id';
/** More than a record's lengths, deltas and header name can take. */
const FRAMING_BYTES = 56;

/** No less than a message takes in a batch. */
export function sizeOf({ key, value, id }: Message): number {
  return FRAMING_BYTES + (key?.length ?? 0) + Buffer.byteLength(value) + (id?.length ?? 0);
}

/**
 * One partition's messages as a batch, transactional if it has a producer. The library's encoder garbles timestamps
 * that lie more than 24 days apart, as event times may.
 */
export function encodeBatch(
  messages: readonly Message[],
  compression: Compression,
  producer: (Producer & { firstSequence: number }) | undefined,
): Buffer {
  const codec = compressionsAlgorithms[compression];
  const batch = Buffer.concat([Buffer.alloc(AT.records), codec.compressSync(encodeRecords(messages))]);
  const maxTime = messages.reduce((max, { timestamp }) => Math.max(max, timestamp), 0);
  batch.writeInt32BE(batch.length - AT.leaderEpoch, AT.length);
  batch.writeInt32BE(-1, AT.leaderEpoch);
  batch.writeInt8(MAGIC, AT.magic);
  batch.writeInt16BE(codec.bitmask | (producer ? FLAGS.transactional : 0), AT.attributes);
  batch.writeInt32BE(messages.length - 1, AT.lastOffsetDelta);
  batch.writeBigInt64BE(BigInt(messages[0]!.timestamp), AT.firstTime);
  batch.writeBigInt64BE(BigInt(maxTime), AT.maxTime);
  batch.writeBigInt64BE(producer?.producerId ?? -1n, AT.producer);
  batch.writeInt16BE(producer?.producerEpoch ?? -1, AT.producerEpoch);
  batch.writeInt32BE(producer?.firstSequence ?? -1, AT.firstSequence);
  batch.writeInt32BE(messages.length, AT.count);
  batch.writeUInt32BE(crc32c(batch.subarray(AT.attributes)), AT.crc);
  return batch;
}

function encodeRecords(messages: readonly Message[]): Buffer {
  const out = Buffer.allocUnsafe(messages.reduce((bytes, message) => bytes + sizeOf(message), 0));
  let at = 0;
  const varint = (value: number): void => {
    let rest = zigzag(value);
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) out[at++] = (rest % 0x80) + 0x80;
    out[at++] = rest;
  };
  const text = (value: string, length: number): void => {
    varint(length);
    at += out.write(value, at);
  };
  for (const [index, { key, value, timestamp, id }] of messages.entries()) {
    const timeDelta = timestamp - messages[0]!.timestamp;
    const valueLength = Buffer.byteLength(value);
    const headers = 1 + (id ? withLength(ID_HEADER.length) + withLength(id.length) : 0);
    varint(
      1 +
        varintSize(timeDelta) +
        varintSize(index) +
        withLength(key?.length ?? 0) +
        withLength(valueLength) +
        headers,
    );
    out[at++] = 0; // A record's own attributes are unused.
    varint(timeDelta);
    varint(index);
    varint(key?.length ?? -1);
    at += key?.copy(out, at) ?? 0;
    text(value, valueLength);
    varint(id ? 1 : 0);
    if (!id) continue;
    text(ID_HEADER, ID_HEADER.length);
    text(id, id.length);
  }
  return out.subarray(0, at);
}

function zigzag(value: number): number {
  return value < 0 ? -2 * value - 1 : 2 * value;
}

function varintSize(value: number): number {
  let size = 1;
  for (let rest = zigzag(value); rest >= 0x80; rest = Math.floor(rest / 0x80)) size++;
  return size;
}

function withLength(bytes: number): number {
  return varintSize(bytes) + bytes;
}
