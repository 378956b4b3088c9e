import {
  type Connection,
  createAPI,
  fetchV12,
  listOffsetsV7,
  ProtocolError,
  type Reader,
} from '@platformatic/kafka';
import type { AbortedTransaction } from './record-batches.js';

export interface Fetched {
  /** The end of the log, with the records of open transactions. */
  readonly highWatermark: number;
  readonly aborted: readonly AbortedTransaction[];
  readonly bytes: Buffer;
}

const READ_COMMITTED = 1;
const WAIT_MS = 500;
/** The broker sends a first batch whole even if it is larger. */
const FETCH_BYTES = 1024 * 1024;
const SPECIAL_TIMES = { latest: -1, earliest: -2 };

/** The library's own parser would decompress and decode the whole answer at once. */
const fetchApi = createAPI<fetchV12.FetchRequest, Fetched>(1, 12, fetchV12.createRequest, parseFetched);

export function fetchFrom(
  connection: Connection,
  topic: string,
  partition: number,
  offset: number,
): Promise<Fetched> {
  const from = { partition, fetchOffset: BigInt(offset), partitionMaxBytes: FETCH_BYTES };
  // Version 12 names the topic where later ones give its id. The session epoch -1 opens no fetch session.
  const topics = [
    { topicId: topic, partitions: [{ ...from, currentLeaderEpoch: -1, lastFetchedEpoch: -1 }] },
  ];
  return fetchApi.async(connection, WAIT_MS, 1, FETCH_BYTES, READ_COMMITTED, 0, -1, topics, [], '');
}

/** `latest` is where the first open transaction starts. A time after all records gives -1. */
export async function offsetAt(
  connection: Connection,
  topic: string,
  partition: number,
  time: keyof typeof SPECIAL_TIMES | number,
): Promise<number> {
  const timestamp = BigInt(typeof time === 'number' ? time : SPECIAL_TIMES[time]);
  const { topics } = await listOffsetsV7.api.async(connection, -1, READ_COMMITTED, [
    { name: topic, partitions: [{ partitionIndex: partition, currentLeaderEpoch: -1, timestamp }] },
  ]);
  return Number(topics[0]!.partitions[0]!.offset);
}

/** Reads the answer for one partition. */
function parseFetched(_correlation: number, _key: number, _version: number, reader: Reader): Fetched {
  const check = (code: number): void => {
    if (code !== 0) throw new ProtocolError(code);
  };
  reader.readInt32(); // The time throttled
  check(reader.readInt16());
  reader.readInt32(); // The session
  // A broker that throttles a client answers with no topic at all.
  if (reader.readUnsignedVarInt() <= 1)
    return { highWatermark: Infinity, aborted: [], bytes: Buffer.alloc(0) };
  reader.readString(); // The topic
  reader.readUnsignedVarInt(); // The number of partitions
  reader.readInt32(); // The partition
  check(reader.readInt16());
  const highWatermark = Number(reader.readInt64());
  reader.skip(16); // The last stable offset and the start of the log
  const aborted = reader.readArray((item) => ({
    producerId: item.readInt64(),
    firstOffset: Number(item.readInt64()),
  }));
  reader.readInt32(); // The preferred replica
  return { highWatermark, aborted, bytes: reader.readBytes() };
}
