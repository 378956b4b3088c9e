import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';
import { beforeAll, expect, test } from 'vitest';
import { connectRedis } from '#host/redis.js';
import { onCleanup } from '../../../test/support/cleanup.js';
import { describeWith } from '../../../test/support/needs.js';
import { type RedisServer, startRedis } from '../../../test/support/redis.js';
import { waitFor } from '../../../test/support/wait.js';
import { inboxKey, RedisExchange } from './redis-exchange.js';

describeWith(['redis'], 'the exchange through Redis', () => {
  let server: RedisServer;
  let redis: Redis;
  beforeAll(async () => {
    server = await startRedis({ password: 'p@ss/word' });
    redis = connectRedis(server.url, () => undefined);
    onCleanup(() => redis.disconnect());
  });

  function newAttempt() {
    const attempt = { prefix: 'app', jobId: randomUUID(), attempt: 1, parallelism: 3 };
    const join = (...subtasks: number[]) => {
      const got: string[] = [];
      const failures: string[] = [];
      const exchange = new RedisExchange({
        ...attempt,
        url: server.url,
        subtasks,
        receive: (from, to, message) => got.push(`${from}>${to} ${message.toString('latin1')}`),
        fail: (error) => failures.push(error.message),
        warn: () => undefined,
      });
      onCleanup(() => exchange.close());
      const send = (from: number, to: number, text: string) =>
        exchange.send(from, to, Buffer.from(text, 'latin1'));
      return { got, failures, send, close: () => exchange.close() };
    };
    const entries = async (to: number) => await redis.xrange(inboxKey(attempt, to), '-', '+');
    const messages = async (to: number) => (await entries(to)).filter(([, fields]) => fields.length > 2);
    return { attempt, join, messages };
  }

  test('carries bytes in order, also to a process that starts later, and keeps nothing', async () => {
    const { attempt, join, messages } = newAttempt();
    const one = join(0, 1);
    one.send(0, 2, '\x00\xff');
    one.send(1, 2, 'b');
    await waitFor('an expiry', async () => (await redis.pttl(inboxKey(attempt, 2))) > 0);
    expect(await redis.keys(`*${attempt.jobId}*`)).toEqual([`app:exchange:{${attempt.jobId}:1}:2`]);

    const other = join(2);
    other.send(2, 1, 'c');
    await waitFor('all three', () => one.got.length + other.got.length === 3);
    expect([one.got, other.got]).toEqual([['2>1 c'], ['0>2 \x00\xff', '1>2 b']]);
    await waitFor('the trim', async () => (await messages(2)).length === 0);

    await other.close();
    one.send(0, 2, 'never read');
    await one.close();
    expect(await redis.keys(`*${attempt.jobId}*`)).toEqual([]);
  });

  test('loses and repeats nothing when its connections are cut', async () => {
    const { join } = newAttempt();
    const [one, other] = [join(0), join(1, 2)];
    const texts = Array.from({ length: 3000 }, (_, n) => `message ${n}`);
    for (const [n, text] of texts.entries()) {
      if (n % 600 === 300) {
        await waitFor('a reconnect', () => other.got.length > n - 300);
        void redis.client('KILL', 'TYPE', 'normal');
      }
      one.send(0, 1, text);
    }
    await waitFor('all messages', () => other.got.length >= texts.length);
    expect(other.got).toEqual(texts.map((text) => `0>1 ${text}`));
    expect([...one.failures, ...other.failures]).toEqual([]);
  });

  test('drops a repeat', async () => {
    const { attempt, join, messages } = newAttempt();
    const one = join(0);
    one.send(0, 1, 'a');
    const [, fields] = await waitFor('the entry', async () => (await messages(1))[0]);
    await redis.xadd(inboxKey(attempt, 1), '*', ...fields);
    one.send(0, 1, 'b');
    const other = join(1);
    await waitFor('the second', () => other.got.includes('0>1 b'));
    expect(other.got).toEqual(['0>1 a', '0>1 b']);
  });

  test.each([
    ['a flush', () => redis.flushall()],
    ['a restart', () => server.stop().then(() => server.start())],
  ])('notices that %s took the last message, though no other follows', async (_, lose) => {
    const { join, messages } = newAttempt();
    join(0).send(0, 1, 'a');
    await waitFor('the entry', async () => (await messages(1))[0]);
    await lose();
    const other = join(1);
    expect(await waitFor('the failure', () => other.failures[0])).toMatch(/lost message 1 for subtask 1/);
  });

  test('fails when Redis is full', async () => {
    await redis.config('SET', 'maxmemory', '1');
    const one = newAttempt().join(0);
    one.send(0, 1, 'a');
    expect(await waitFor('the failure', () => one.failures[0])).toMatch(/maxmemory/);
    await redis.config('SET', 'maxmemory', '0');
  });
});
