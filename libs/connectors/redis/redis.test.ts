import { inspect } from 'node:util';
import { Redis } from 'ioredis';
import { beforeAll, expect, test } from 'vitest';
import { JobError } from '#core/errors.js';
import { makeCertificate } from '../../../test/support/certificates.js';
import { onCleanup } from '../../../test/support/cleanup.js';
import {
  connectorContext,
  failureOf,
  numbered,
  openReader,
  openWriter,
  prepare,
  readUntil,
  writeAndCommit,
} from '../../../test/support/connectors.js';
import { describeWith } from '../../../test/support/needs.js';
import { startRedis } from '../../../test/support/redis.js';
import { waitFor } from '../../../test/support/wait.js';
import { redisSink, redisSource, type RedisSourceOptions } from './redis.js';

describeWith(['redis', 'openssl'], 'Redis Streams', () => {
  let url: string;
  let redis: Redis;
  beforeAll(async () => {
    url = `${(await startRedis({ password: 's3cret/@' })).url}/2`;
    redis = new Redis(url);
    onCleanup(() => redis.disconnect());
  });

  const read = async (stream: string, options: Partial<RedisSourceOptions> = {}, position?: any) =>
    readUntil(await openReader(redisSource<any>({ url, stream, ...options }), { position }));
  const add = (stream: string, records: readonly { n: number }[]) =>
    Promise.all(records.map(({ n }) => redis.xadd(stream, `${n + 1}-0`, 'n', n)));

  test('the source goes on from a position, and waits for a stream that is not there yet', async () => {
    const reader = await openReader(redisSource({ url, stream: 'resumed' }));
    expect((await readUntil(reader)).records).toEqual([]);
    await add('resumed', numbered(3000));
    const first = await readUntil(reader, ({ records }) => records.length > 0);
    expect(reader.hasBacklog!()).toBe(true);
    expect([...first.records, ...(await read('resumed', {}, first.position)).records]).toEqual(
      numbered(3000),
    );
  });

  test('an entry is its fields, or the JSON in its only field, or the field that is named', async () => {
    await redis.xadd('shapes', '5-0', 'id', '007', 'n', '1.5', 'body', '{"a":1}');
    await redis.xadd('shapes', '6-0', 'data', '{"b":2}');
    await redis.xadd('shapes', '7-0', 'data', '{"b":');
    expect(await read('shapes')).toMatchObject({
      records: [{ id: '007', n: 1.5, body: '{"a":1}' }, { b: 2 }],
      timestamps: [5, 6],
      unreadable: [{ position: { id: '7-0' }, raw: '{"b":' }],
    });
    const named = await read('shapes', { field: 'body' });
    expect(named.records).toEqual([{ a: 1 }]);
    expect(named.unreadable[0]!.reason).toBe('The entry has no field "body". It has: data.');
  });

  test('the source starts at a time or at the end, and a drain ends at what was there', async () => {
    await add('starts', numbered(40));
    expect((await read('starts', { startFrom: 39 })).records).toEqual(numbered(2, 38));
    const latest = await read('starts', { startFrom: 'latest' });
    const draining = await openReader(redisSource({ url, stream: 'starts' }));
    draining.drain!(undefined);
    const { records } = (await draining.read())!;
    await add('starts', numbered(1, 40));
    expect([...records, ...(await readUntil(draining, () => false)).records]).toEqual(numbered(40));
    expect((await read('starts', {}, latest.position)).records).toEqual([{ n: 40 }]);
  });

  test('entries that were trimmed unread are an error, and those that were read are not', async () => {
    await add('trimmed', numbered(5));
    await redis.xdel('trimmed', '2-0');
    const { position } = await read('trimmed');
    await add('trimmed', numbered(5, 5));
    await redis.xtrim('trimmed', 'MAXLEN', 5);
    expect((await read('trimmed', {}, position)).records).toEqual(numbered(5, 5));
    await redis.xtrim('trimmed', 'MAXLEN', 3);
    const failure = await failureOf(read('trimmed', {}, position));
    expect(failure).toBeInstanceOf(JobError);
    expect(failure.message).toContain('2 entries after 5-0 were removed before they were read');
    expect((await read('trimmed', { onDataLoss: 'skip' }, position)).records).toEqual(numbered(3, 7));
    await redis.del('trimmed');
    await expect(read('trimmed', {}, position)).rejects.toThrow('deleted or replaced');
  });

  test('attempts that race to commit the same rows add them once', async () => {
    const { jobId } = connectorContext();
    const open = (attempt: number) =>
      openWriter(redisSink({ url, stream: 'raced' }), connectorContext({ jobId, attempt }));
    const [stale, successor] = [await open(1), await open(2)];
    // Far into a job's life, where a sequence has more digits than Lua prints.
    const prepared = await prepare(stale, 4e9, numbered(2500));
    await prepare(stale, 4e9 + 1, [{ n: -1 }]);
    await Promise.all([stale.commit!(prepared), successor.commit!(prepared)]);
    await writeAndCommit(successor, 4e9 + 2, [{ n: 'line\nbreak' }]);
    await stale.commit!(prepared);
    expect((await read('raced')).records).toEqual([...numbered(2500), { n: 'line\nbreak' }]);
  });

  test('at least once, rows are there by the barrier, and maxLength trims', async () => {
    const writer = await openWriter(
      redisSink({ url, stream: 'eager', field: 'row', delivery: 'at-least-once', maxLength: 100 }),
    );
    expect(await prepare(writer, 1, numbered(1000))).toBeNull();
    expect((await redis.xrevrange('eager', '+', '-', 'COUNT', 1))[0]![1]).toEqual(['row', '{"n":999}']);
    expect(await redis.xlen('eager')).toBeLessThan(300);
  });

  test('a wrong password, database or key fails the job, and no password is shown', async () => {
    await redis.set('plain', 'x');
    const wrong = [
      [
        { url: url.replace('s3cret', 'wr0ng'), stream: 's' },
        /^Cannot connect to Redis at 127.0.0.1:\d+: WRONGPASS/,
      ],
      [{ url: url.replace(/\/\/.*@/, '//'), stream: 's' }, /NOAUTH/],
      [{ url: `${url}00`, stream: 's' }, /DB index is out of range/],
      [{ url, stream: 'plain' }, /WRONGTYPE/],
    ] as const;
    for (const [options, message] of wrong) {
      for (const failure of [
        await failureOf(openWriter(redisSink(options))),
        await failureOf(openReader(redisSource(options))),
      ]) {
        expect(failure).toBeInstanceOf(JobError);
        expect(failure.message).toMatch(message);
        expect(inspect(failure, { depth: null })).not.toMatch(/wr0ng|s3cret/);
      }
    }
  });

  test('over TLS, a reader waits out an outage and is not idle meanwhile', async () => {
    const { cert, paths } = makeCertificate();
    const server = await startRedis({ tls: paths });
    const options = { url: server.url, stream: 'secure', tls: { ca: cert } };
    await expect(openReader(redisSource({ ...options, tls: true, retryFor: 1 }))).rejects.toThrow(
      /self.signed/,
    );
    const context = connectorContext();
    const reader = await openReader(redisSource(options), { context });
    await readUntil(reader);
    await server.stop();
    const reading = readUntil(reader, ({ records }) => records.length > 0);
    await waitFor('a warning', () =>
      context.logs.some((line) => /^warn: Cannot read from Redis.*ECONNREFUSED/.test(line)),
    );
    expect(reader.hasBacklog!()).toBe(true);
    await server.start();
    await writeAndCommit(await openWriter(redisSink(options)), 1, numbered(1));
    expect((await reading).records).toEqual(numbered(1));
  });
});
