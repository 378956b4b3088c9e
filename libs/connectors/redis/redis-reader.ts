import { isUtf8 } from 'node:buffer';
import type { Redis } from 'ioredis';
import type { ConnectorContext } from '#core/connector/context.js';
import type { PartitionReader, SourceBatch } from '#core/connector/source.js';
import { JobError } from '#core/errors.js';
import type { Json } from '#core/json.js';
import { plainCell } from '../formats/cells.js';
import { messageDecoder } from '../formats/message.js';
import { Backlog } from '../network/backlog.js';
import { BATCH_RECORDS, decodeBatch, type MessageReading } from '../network/decode-batch.js';
import { parseOptions, resolveStart } from '../network/options.js';
import { RedisLink } from './redis-link.js';
import { type RedisSourceOptions, redisSourceOptions, type RedisSourceSettings } from './redis-options.js';
import {
  advance,
  compareIds,
  findLoss,
  startPosition,
  type StreamInfo,
  type StreamPosition,
} from './stream-position.js';

/** An id, and the names and values of the fields in turn. */
type Entry = [id: Buffer, fields: Buffer[]];

const WAIT_MS = 500;
/** Redis limits a reply only by its number of entries, so that number follows their size. */
const REPLY_BYTES = 4 * 1024 * 1024;
/** Redis has had streams since 2018. A lower id was chosen by the producer, and is no time of arrival. */
const FIRST_SERVER_TIME = Date.UTC(2018, 0);
const OPENING_BRACE = 0x7b;

export async function openRedisReader<T>(
  options: RedisSourceOptions,
  restored: Json | undefined,
  context: ConnectorContext,
): Promise<PartitionReader<T>> {
  const settings = parseOptions(redisSourceOptions, options, 'Redis source');
  const link = new RedisLink(settings, context);
  const { info } = await link.reach((client) => look(client, settings.stream, '0-0', 1));
  const position =
    (restored as StreamPosition | undefined) ?? startPosition(resolveStart(settings.startFrom)!, info);
  return new RedisReader(settings, link, position, context);
}

class RedisReader<T> implements PartitionReader<T> {
  private readonly backlog = new Backlog();
  private readonly reading: MessageReading<Entry>;
  private count = 16;
  private caughtUp = false;
  private draining = false;
  private endId: string | undefined;

  constructor(
    private readonly settings: RedisSourceSettings,
    private readonly link: RedisLink,
    private position: StreamPosition,
    private readonly context: ConnectorContext,
  ) {
    this.reading = entryReading(settings, context);
  }

  async read(): Promise<SourceBatch<T> | null> {
    while (this.endId === undefined || !this.caughtUp) {
      const batch = await this.readOnce();
      if (batch) return batch;
    }
    return null;
  }

  hasBacklog(): boolean {
    return this.backlog.possible;
  }

  drain(): void {
    this.draining = true;
  }

  close(): void {
    this.link.close();
  }

  /** A silent stream gives no batches: one that waits to be processed would count against its idleness. */
  private async readOnce(): Promise<SourceBatch<T> | undefined> {
    const { info, entries, draining } = await this.link.persist('read from', (client) => this.poll(client));
    const loss = findLoss(this.position, info);
    if (loss) return this.passOver(loss, info);
    if (draining) this.endId ??= info.lastId;

    const lastId = entries.at(-1)?.[0].toString();
    if (lastId) this.position = advance(this.position, lastId, entries.length, info);
    else if (compareIds(info.lastId, this.position.id) > 0 && this.endId === undefined)
      this.position = advance(this.position, info.lastId, 0, info);
    this.caughtUp = entries.length < this.count;
    if (!this.backlog.answered(this.caughtUp) && entries.length === 0) return undefined;
    this.fitCount(entries);
    return { ...decodeBatch<Entry, T>(entries, this.reading), position: this.position };
  }

  private async poll(client: Redis): Promise<{ info: StreamInfo; entries: Entry[]; draining: boolean }> {
    const { stream } = this.settings;
    const { id } = this.position;
    try {
      // This only waits. The entries are read together with the stream's counts.
      if (this.caughtUp && !this.draining)
        await client.xreadBuffer('COUNT', 1, 'BLOCK', WAIT_MS, 'STREAMS', stream, id);
      return { draining: this.draining, ...(await look(client, stream, id, this.count, this.endId)) };
    } catch (error) {
      this.backlog.answered(false);
      throw error;
    }
  }

  private passOver(loss: string, info: StreamInfo): SourceBatch<T> {
    const message = `Records of the Redis stream "${this.settings.stream}" are lost: ${loss}.`;
    if (this.settings.onDataLoss === 'fail')
      throw new JobError(`${message} To go on without them, upgrade the job with onDataLoss set to "skip".`);
    this.context.log('warn', `${message} Going on with its first entry.`);
    this.position = startPosition('earliest', info);
    this.caughtUp = false;
    this.endId = undefined;
    return { records: [], position: this.position };
  }

  private fitCount(entries: readonly Entry[]): void {
    if (entries.length === 0) return;
    let bytes = 0;
    for (const [, fields] of entries) for (const part of fields) bytes += part.length;
    this.count = Math.min(Math.max(Math.floor((REPLY_BYTES * entries.length) / bytes), 2), BATCH_RECORDS);
  }
}

/** The entries after an id and the stream's counts, as of one moment. */
async function look(
  client: Redis,
  stream: string,
  after: string,
  count: number,
  endId = '+',
): Promise<{ info: StreamInfo; entries: Entry[] }> {
  const transaction = client.multi().xrangeBuffer(stream, `(${after}`, endId, 'COUNT', count);
  const replies = await transaction.xinfo('STREAM', stream).exec();
  const [[rangeError, entries], [infoError, facts]] = replies as [
    [Error | null, Entry[]],
    [Error | null, unknown[]],
  ];
  if (rangeError) throw rangeError;
  if (infoError?.message.includes('no such key'))
    return { entries, info: { length: 0, firstId: undefined, lastId: '0-0', added: 0 } };
  if (infoError) throw infoError;
  const fact = (name: string): unknown => (facts.includes(name) ? facts[facts.indexOf(name) + 1] : undefined);
  const info = {
    length: fact('length') as number,
    firstId: (fact('first-entry') as [string] | null)?.[0],
    lastId: fact('last-generated-id') as string,
    added: fact('entries-added') as number | undefined,
  };
  return { entries, info };
}

function entryReading(settings: RedisSourceSettings, context: ConnectorContext): MessageReading<Entry> {
  const decode = messageDecoder(settings, (message) => context.notice(message));
  const wanted = settings.field === undefined ? undefined : Buffer.from(settings.field);
  const formatGiven = settings.format !== undefined || settings.columns !== undefined;
  const payloadOf = (fields: readonly Buffer[]): Buffer | undefined => {
    if (!wanted)
      return fields.length === 2 && (formatGiven || fields[1]![0] === OPENING_BRACE) ? fields[1] : undefined;
    const index = fields.findIndex((part, at) => at % 2 === 0 && part.equals(wanted));
    return index === -1 ? undefined : fields[index + 1];
  };
  const timeOf = ([id]: Entry): number => parseInt(id.toString(), 10);
  return {
    decode: ([, fields]) => {
      const payload = payloadOf(fields);
      if (payload) return decode(payload);
      if (!wanted && !fields.every(isUtf8)) throw new Error('A field of the entry is not UTF-8 text.');
      const record = toRecord(fields);
      if (!wanted) return record;
      throw new Error(
        `The entry has no field "${settings.field}". It has: ${Object.keys(record).join(', ')}.`,
      );
    },
    origin: ([id, fields]) => ({
      position: { id: id.toString() },
      raw: payloadOf(fields) ?? JSON.stringify(toRecord(fields)),
    }),
    timestamp: timeOf,
    arrival: (entry) => (timeOf(entry) >= FIRST_SERVER_TIME ? timeOf(entry) : context.clock.now()),
  };
}

function toRecord(fields: readonly Buffer[]): Record<string, unknown> {
  const pairs: [string, unknown][] = [];
  for (let at = 0; at < fields.length; at += 2)
    pairs.push([fields[at]!.toString(), plainCell(fields[at + 1]!.toString())]);
  return Object.fromEntries(pairs);
}
