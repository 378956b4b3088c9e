import { Redis } from 'ioredis';
import { beforeAll, expect, test } from 'vitest';
import { onCleanup } from '../support/cleanup.js';
import { startLineServer } from '../support/line-server.js';
import { describeWith } from '../support/needs.js';
import { freshDatabase, query } from '../support/postgres.js';
import { startReceiver } from '../support/receiver.js';
import { startRedis } from '../support/redis.js';
import { type Embedded, startEmbedded } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';
import { countsNode, events, feed, IN_SECONDS, shown } from './jobs.js';

const PASSWORD = 'hunter2-of-redis';

describeWith(['redis'], 'connectors on a real server', () => {
  let [redisUrl, databaseUrl] = ['', ''];
  let redis: Redis;
  let tidemark: Embedded;
  beforeAll(async () => {
    [redisUrl, databaseUrl] = [(await startRedis({ password: PASSWORD })).url, await freshDatabase()];
    redis = new Redis(redisUrl);
    onCleanup(() => redis.disconnect());
    tidemark = await startEmbedded({ env: { REPORTS_URL: databaseUrl } });
  });

  const crash = async () => {
    await tidemark.process.killAll();
    await tidemark.start();
  };
  const table = (name: string, input: string, more = {}) => ({
    ...{ id: name, type: 'sink', input, connector: 'postgres', url: { env: 'REPORTS_URL' }, table: name },
    ...more,
  });
  const topicSource = (topic: string) => ({
    id: 'in',
    type: 'source',
    connector: 'topic',
    topic,
    ...IN_SECONDS,
  });
  const rowsOf = (name: string) => query<any>(databaseUrl, `SELECT * FROM ${name}`);
  const entriesOf = async (stream: string) =>
    (await redis.xrange(stream, '-', '+')).map(([, [, row]]) => JSON.parse(row!));

  test('Redis, Postgres, a webhook and a socket keep their guarantees through kill -9 in mid-stream', async () => {
    let answering = true;
    let held = 0;
    const receiver = await startReceiver((response) => (answering ? response.end() : held++));
    const { connections, ...socket } = await startLineServer();
    const stream = (name: string, more = {}) => ({
      id: name,
      type: 'sink',
      input: 'in',
      connector: 'redis',
      url: redisUrl,
      stream: name,
      ...more,
    });
    const id = await tidemark.submit({
      name: 'copy',
      parallelism: 2,
      checkpointInterval: '200ms',
      nodes: [
        { id: 'in', type: 'source', connector: 'redis', url: redisUrl, stream: 'in', ...IN_SECONDS },
        stream('once'),
        stream('often', { delivery: 'at-least-once' }),
        table('copied', 'in'),
        { id: 'hook', type: 'sink', input: 'in', connector: 'webhook', url: receiver.url, batchSize: 50 },
        countsNode(),
        table('counted', 'counts', { mode: 'upsert' }),
        { id: 'lines', type: 'source', connector: 'socket', ...socket },
        { id: 'heard', type: 'sink', input: 'lines', connector: 'topic', topic: 'heard' },
      ],
    });
    const event = ({ n }: { n: number }) => ({ n, key: `k${n % 7}`, at: n / 10 });
    const feeder = feed((records) => {
      connections.at(-1)?.write(records.map(({ n }) => `{"n":${n}}\n`).join(''));
      return Promise.all(
        records.map((record) => redis.xadd('in', '*', 'data', JSON.stringify(event(record)))),
      );
    });
    const progress = async () => {
      const count = async () => [await redis.xlen('once'), (await tidemark.read('heard')).length];
      const before = await count();
      await waitFor('more output', async () => (await count()).every((now, at) => now > before[at]! + 100));
    };

    await progress();
    // A request without an answer shows that a checkpoint is complete and its commits are under way.
    answering = false;
    await waitFor('a request', () => held > 0);
    await tidemark.process.killAll();
    answering = true;
    await tidemark.start();
    await progress();
    await crash();
    await progress();
    const sent = (await feeder.stop()).map(event);
    await tidemark.drain(id);

    expect(await entriesOf('once')).toEqual(sent);
    expect(new Set((await entriesOf('often')).map(({ n }) => n))).toEqual(new Set(sent.map(({ n }) => n)));
    expect(await query(databaseUrl, 'SELECT n::int, key, at::float FROM copied ORDER BY n')).toEqual(sent);
    const counts = new Map<string, number>();
    for (const { key, at } of sent) {
      const window = `${key} [${Math.floor(at / 10) * 10},${Math.floor(at / 10) * 10 + 10})`;
      counts.set(window, (counts.get(window) ?? 0) + 1);
    }
    expect(shown(await rowsOf('counted'))).toEqual(
      [...counts].map(([window, count]) => `${window}=${count}`).sort(),
    );

    const bodies = new Map(receiver.requests.map(({ headers, body }) => [headers['idempotency-key'], body]));
    expect(bodies.size).toBeLessThan(receiver.requests.length);
    for (const { headers, body } of receiver.requests)
      expect(body).toBe(bodies.get(headers['idempotency-key']));
    expect([...bodies.values()].flatMap((body) => JSON.parse(body))).toEqual(sent);

    const heard = (await tidemark.read<{ n: number }>('heard')).map(({ n }) => n);
    expect(heard).toEqual([...new Set(heard)].sort((a, b) => a - b));
    expect(connections.length).toBeGreaterThanOrEqual(3);
  }, 300_000);

  test('a row that was written before a kill and the next checkpoint is in the table once', async () => {
    const nodes = [topicSource('restart'), countsNode(), table('restart', 'counts')];
    const id = await tidemark.submit({ name: 'restart', checkpointInterval: '3s', nodes });
    await tidemark.send('restart', events('a@1 a@2 a@11'));
    await waitFor('the row', async () => (await rowsOf('restart')).length > 0);
    await crash();
    await tidemark.drain(id);
    expect(shown(await rowsOf('restart'))).toEqual(['a [0,10)=2', 'a [10,20)=1']);
  });

  test('a table of sessions that merged after firing sums to the events', async () => {
    const sessions = countsNode({ type: 'session', gap: '10s' }, { allowedLateness: '60s' });
    const nodes = [topicSource('visits'), sessions, table('sessions', 'counts', { mode: 'upsert' })];
    const id = await tidemark.submit({ name: 'sessions', checkpointInterval: '200ms', nodes });
    await tidemark.send('visits', events('a@0 a@18 b@30'));
    await waitFor('both parts', async () => (await rowsOf('sessions')).length === 2);
    expect(shown(await rowsOf('sessions'))).toEqual(['a [0,10)=1', 'a [18,28)=1']);
    await tidemark.send('visits', events('a@9'));
    await tidemark.drain(id);
    expect(shown(await rowsOf('sessions'))).toEqual(['a [0,28)=3', 'b [30,40)=1']);
  });

  test('rows that a table refuses wait in the checkpoint until it is mended and the job is resumed', async () => {
    await query(databaseUrl, 'CREATE TABLE narrow (key text)');
    const id = await tidemark.submit({ name: 'narrow', nodes: [topicSource('wide'), table('narrow', 'in')] });
    await tidemark.send('wide', events('a@1'));
    expect((await tidemark.waitForState(id, 'FAILED')).failure!.message).toContain('has no column for "at"');
    await query(databaseUrl, 'ALTER TABLE narrow ADD at int');
    await tidemark.api('POST', `/jobs/${id}/resume`, {});
    await tidemark.drain(id);
    expect(await rowsOf('narrow')).toEqual(events('a@1'));
  });

  test('a job that lost records fails, and goes on after an upgrade that skips them', async () => {
    const job = (more = {}) => ({
      name: 'trimmed',
      nodes: [
        { id: 'in', type: 'source', connector: 'redis', url: redisUrl, stream: 'trimmed', ...more },
        { id: 'out', type: 'sink', input: 'in', connector: 'topic', topic: 'kept' },
      ],
    });
    await redis.xadd('trimmed', '*', 'n', 1);
    const id = await tidemark.submit(job());
    await waitFor('the first record', async () => (await tidemark.read('kept')).length === 1);
    await redis.multi().xadd('trimmed', '*', 'n', 2).xadd('trimmed', 'MAXLEN', 1, '*', 'n', 3).exec();
    expect((await tidemark.waitForState(id, 'FAILED')).failure!.message).toContain('onDataLoss');
    await tidemark.api('POST', `/jobs/${id}/upgrade`, { job: job({ onDataLoss: 'skip' }) });
    await tidemark.waitForState(id, 'RUNNING');
    await tidemark.drain(id);
    expect(await tidemark.read('kept')).toEqual([{ n: 1 }, { n: 3 }]);
  });

  test('no answer or log has a secret, whether it is right or wrong', async () => {
    const url = redisUrl.replace(PASSWORD, 'hunter3-is-wrong');
    const id = await tidemark.submit({
      name: 'denied',
      nodes: [
        { id: 'in', type: 'source', connector: 'redis', url, stream: 'in' },
        {
          id: 'hook',
          type: 'sink',
          input: 'in',
          connector: 'webhook',
          url: `${(await startReceiver()).url}/hunter4-token`,
          headers: { a: 'hunter5' },
        },
      ],
    });
    expect((await tidemark.waitForState(id, 'FAILED')).failure!.message).toContain('WRONGPASS');
    const parts = ['', '/diagnosis', '/restarts', '/logs', '/watermarks', '/account', '/checkpoints'];
    const { jobs } = await tidemark.api<{ jobs: { name: string }[] }>('GET', '/jobs');
    const paths = ['/jobs', ...jobs.flatMap(({ name }) => parts.map((part) => `/jobs/${name}${part}`))];
    const answers = await Promise.all(paths.map((path) => tidemark.api('GET', path)));
    const refusal = await tidemark
      .submit({ name: 'bad', nodes: [{ id: 'in', type: 'source', connector: 'redis', url: `x${url}` }] })
      .catch(String);
    expect(refusal).toContain('got 400');
    expect(JSON.stringify([answers, refusal, tidemark.process.output])).not.toMatch(/hunter\d/);
  });
});
