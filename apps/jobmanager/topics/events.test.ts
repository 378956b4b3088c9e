import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { hashKey } from '#core/state/keys.js';
import { Postgres } from '#storage/database/postgres.js';
import { ensureTopic } from '#storage/topics/catalog.js';
import { jobManagerInProcess, type TestJobManager } from '../../../test/support/job-manager.js';
import { query } from '../../../test/support/postgres.js';
import { waitFor } from '../../../test/support/wait.js';

let server: TestJobManager;
beforeAll(async () => {
  server = await jobManagerInProcess();
});

const NDJSON = { 'content-type': 'application/x-ndjson' };
const numbers = (count: number, from = 0) => Array.from({ length: count }, (_, i) => from + i);
const send = (topic: string, body: unknown, headers = {}, search = '') =>
  server.call('POST', `/topics/${topic}/events${search}`, body, headers);
const page = async (topic: string, search = '') =>
  (await server.call('GET', `/topics/${topic}/events?${search}`)).body;
const values = (answer: any) => answer.events.map((event: any) => event.value);

async function readAll(topic: string, search = '') {
  const events: any[] = [];
  for (let cursor = ''; ;) {
    const answer = await page(topic, `${search}&cursor=${cursor}`);
    if (answer.events.length === 0) return events;
    events.push(...answer.events);
    cursor = answer.cursor;
  }
}

/** Collects a live tail's messages until it ends or is closed. */
async function tail(topic: string, search = '', headers = {}) {
  const abort = new AbortController();
  const response = await fetch(`${server.url}/api/v1/topics/${topic}/events?${search}`, {
    headers: { authorization: `Bearer ${server.token}`, accept: 'text/event-stream', ...headers },
    signal: abort.signal,
  });
  let text = '';
  const ended = (async () => {
    for await (const chunk of response.body!.pipeThrough(new TextDecoderStream())) text += chunk;
  })().catch(() => undefined);
  const messages = () =>
    [...text.matchAll(/^id: (.*)\ndata: (.*)\n\n/gm)].map(([, id, data]) => ({ id, ...JSON.parse(data!) }));
  const until = (count: number) => waitFor(`${count} events`, () => messages().length > count && messages());
  return { status: response.status, until, ended, close: () => abort.abort() };
}

describe('appending', () => {
  test.each([
    ['JSON lines', 'application/x-ndjson', '{"a":1,"b":"x"}\r\n\n{"a":2,"b":"é"}'],
    ['a JSON array', 'application/json', '[\n {"a":1,"b":"x"},\n {"a":2,"b":"é"}\n]'],
    ['CSV', 'text/csv', 'a;b\n1;x\n2;"é"\n'],
    ['CSV in UTF-16', 'text/csv', Buffer.from('\ufeffa\tb\r\n1\tx\r\n2\té\r\n', 'utf16le')],
    ['CSV in Latin-1', 'text/csv; charset=latin1', Buffer.from('a,b\n1,x\n2,é\n', 'latin1')],
    ['what curl calls a form', 'application/x-www-form-urlencoded', '{"a":1,"b":"x"}\n{"a":2,"b":"é"}'],
    ['a gzipped file', 'application/octet-stream', gzipSync('a,b\n1,x\n2,é\n')],
  ])('takes %s, and creates the topic', async (name, type, body) => {
    expect((await send(name, body, { 'content-type': type })).body).toMatchObject({
      topic: name,
      count: 2,
      duplicate: false,
    });
    expect(values(await page(name))).toEqual([
      { a: 1, b: 'x' },
      { a: 2, b: 'é' },
    ]);
  });

  test('changes nothing: long ids, zeros, NUL, separators and lone lists', async () => {
    const odd = { zip: '007', text: 'a\0b\x1ec\nd\\"\ud800', ['__proto__']: 1 };
    await send(
      'exact',
      `{"id":1234567890123456789}\n${JSON.stringify(odd)}\n[{"a":1}]\nnull\n"text"`,
      NDJSON,
    );
    expect(values(await page('exact'))).toEqual([
      { id: '1234567890123456789' },
      odd,
      [{ a: 1 }],
      null,
      'text',
    ]);
  });

  test('takes settings for reading CSV from the query', async () => {
    await send('typed', '1|2\n', { 'content-type': 'text/csv' }, '?separator=|&columns=zip,n&types=zip:text');
    expect(values(await page('typed'))).toEqual([{ zip: '1', n: 2 }]);
    const refused = await send('typed', 'a\n1\n', { 'content-type': 'text/csv' }, '?types=a:date');
    expect(refused.body).toMatchObject({ status: 400, errors: [{ path: 'types.a' }] });
  });

  test('refuses a whole request for a bad line, names each, and creates nothing', async () => {
    const { status, body } = await send('broken', '{"a":1}\n{"a":\n{"a":3}\nnope', NDJSON);
    expect(status).toBe(400);
    expect(body.errors.map((error: any) => error.path)).toEqual(['line 2', 'line 4']);
    expect(body.detail).toContain('line 2');
    expect((await server.call('GET', '/topics/broken')).status).toBe(404);
  });

  test('refuses a JSON array that is cut short', async () => {
    expect((await send('cut', '[{"a":1},{"a":2}')).status).toBe(400);
  });

  test("refuses a job's own topics", async () => {
    expect((await send('job.late', { a: 1 })).body.code).toBe('reserved-name');
  });

  test('counts a request once for its Idempotency-Key, also when the repeats race', async () => {
    const answers = await Promise.all(
      numbers(40).map((i) => send('once', [i % 10], { 'idempotency-key': `k${i % 10}` })),
    );
    expect(answers.map(({ status }) => status)).toEqual(Array(40).fill(200));
    expect(answers.filter(({ body }) => !body.duplicate)).toHaveLength(10);
    expect(values(await page('once')).sort()).toEqual(numbers(10));
    expect((await send('once', [99], { 'idempotency-key': 'k1' })).body).toMatchObject({ status: 422 });
    expect((await send('once-more', [1], { 'idempotency-key': 'k1' })).body.duplicate).toBe(false);
  });

  test('places events by key, by a given partition, or in turn', async () => {
    await server.call('PUT', '/topics/keyed', { partitions: 3, keyField: 'user.id' });
    await send(
      'keyed',
      numbers(30).map((i) => ({ user: { id: `u${i}` } })),
    );
    for (const { value, partition } of await readAll('keyed'))
      expect(partition).toBe(hashKey(value.user.id) % 3);

    const { cursor } = await page('keyed', 'last=0');
    await send('keyed', { user: { id: 'u0' } }, {}, '?partition=2');
    for (const i of numbers(3))
      expect((await send('keyed', { i })).body.notices[0]).toContain('no field "user.id"');
    const { events } = await page('keyed', `cursor=${cursor}`);
    expect(events.find((event: any) => event.value.user).partition).toBe(2);
    expect(
      events
        .filter((event: any) => !event.value.user)
        .map((event: any) => event.partition)
        .sort(),
    ).toEqual([0, 1, 2]);
    expect((await send('keyed', {}, {}, '?partition=3')).body.code).toBe('no-such-partition');
  });
});

describe('reading', () => {
  beforeAll(async () => {
    await server.call('PUT', '/topics/long', { partitions: 3 });
    for (const from of [0, 2500, 5000])
      await send(
        'long',
        numbers(2500, from).map((n) => ({ key: n % 7, n })),
      );
  });

  test.each([333, 1000, 50_000])(
    'pages of %i give every event once, each partition in order',
    async (limit) => {
      const events = await readAll('long', `limit=${limit}`);
      expect(events.map((event) => event.value.n).sort((a, b) => a - b)).toEqual(numbers(7500));
      for (const partition of numbers(3)) {
        const own = events.filter((event) => event.partition === partition);
        expect(own.map((event) => event.offset)).toEqual(numbers(own.length));
        expect(own.map((event) => event.value.n)).toEqual(
          own.map((event) => event.value.n).sort((a, b) => a - b),
        );
      }
    },
  );

  test('newest first is the same events backwards, and `last` is their end', async () => {
    const events = await readAll('long');
    expect(await readAll('long', 'order=newest&limit=777')).toEqual(events.toReversed());
    expect((await page('long', 'last=1234')).events).toEqual(events.slice(-1234));
    expect((await page('long', 'last=0')).events).toEqual([]);
  });

  test('a page of large events is cut by its size, and still moves on', async () => {
    await send(
      'large',
      numbers(4).map((n) => ({ n, text: 'x'.repeat(3 * 2 ** 20) })),
    );
    expect((await page('large')).events).toHaveLength(2);
    expect((await readAll('large')).map((event) => event.value.n)).toEqual(numbers(4));
  });

  test('a cursor that is made up, from another topic or beyond the end is refused', async () => {
    const { cursor } = await page('long');
    expect((await page('long', 'cursor=nonsense')).code).toBe('invalid-cursor');
    expect((await page('long', `cursor=${cursor}99999`)).code).toBe('invalid-cursor');
    await send('other', [1]);
    expect((await page('other', `cursor=${cursor}`)).code).toBe('cursor-expired');
    expect((await page('absent')).code).toBe('topic-not-found');
  });

  test('a tail gives what is there and what comes, and resumes after any message', async () => {
    await send('live', [0, 1]);
    const first = await tail('live');
    await first.until(2);
    await send('live', [2, 3]);
    const [start, ...messages] = await first.until(4);
    first.close();
    expect(messages.map((message) => message.value)).toEqual([0, 1, 2, 3]);
    expect(values(await page('live', `cursor=${start.id}`))).toEqual([0, 1, 2, 3]);

    const second = await tail('live', 'last=0', { 'last-event-id': messages[2].id });
    await send('live', [4]);
    expect((await second.until(2)).slice(1).map((message) => message.value)).toEqual([3, 4]);
    await server.call('DELETE', '/topics/live');
    await second.ended;
    expect((await tail('live')).status).toBe(404);
  });

  test('a tail ends when its token is revoked', async () => {
    const { token } = (await server.call('POST', '/tokens', { name: 'tailer', role: 'viewer' })).body;
    const follower = await tail('long', 'last=1', { authorization: `Bearer ${token}` });
    expect(await follower.until(1)).toHaveLength(2);
    await server.call('DELETE', '/tokens/tailer');
    await follower.ended;
  });

  test("a job's own topics can be read whatever the job is called", async () => {
    const name = `<b>it's "x"</b>.late`;
    const postgres = new Postgres(server.databaseUrl, { name: 'test' });
    await ensureTopic(postgres, name).finally(() => postgres.close());
    expect((await page(encodeURIComponent(name))).events).toEqual([]);
    const { headers } = await server.call('GET', `/topics/${encodeURIComponent(name)}/download`);
    expect(headers.get('content-disposition')).toMatch(/^attachment; filename\*=UTF-8''[\w%.]+$/);
  });

  test('a download has every event, and its CSV every field and no formula', async () => {
    const lines = (await server.call('GET', '/topics/long/download')).text.trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line))).toEqual(
      (await readAll('long')).map((event) => event.value),
    );
    await send('sheet', [{ a: '=1+1' }, { a: -2, b: { c: 1 } }]);
    const csv = await server.call('GET', '/topics/sheet/download?format=csv');
    expect(csv.text).toBe(`a,b\r\n'=1+1,\r\n-2,"{""c"":1}"\r\n`);
    expect(csv.headers.get('content-disposition')).toContain('sheet.csv');
  });
});

describe('settings and retention', () => {
  test('PUT changes only what is given, and never the partitions', async () => {
    const created = await server.call('POST', '/topics', {
      name: 'set',
      partitions: 2,
      retention: { maxBytes: 5000 },
    });
    expect(created.body).toMatchObject({
      partitions: 2,
      events: 0,
      retention: { maxAge: '7d', maxBytes: 5000 },
    });
    const changed = await server.call('PUT', '/topics/set', { retention: { maxAge: null } });
    expect(changed.body).toMatchObject({ partitions: 2, retention: { maxAge: null, maxBytes: 5000 } });
    expect((await server.call('PUT', '/topics/set', { partitions: 3 })).body.code).toBe('partitions-fixed');
    expect((await server.call('POST', '/topics', { name: 'set' })).body.code).toBe('topic-exists');
    expect(
      (await server.call('PUT', '/topics/set', { retention: { maxAge: '0s' } })).body.errors[0].path,
    ).toBe('retention.maxAge');
    expect((await server.call('GET', '/topics')).body.topics).toContainEqual(changed.body);
  });

  test('a reader whose events retention has removed is told, and one without a cursor starts after them', async () => {
    await send('short', [10]);
    const { cursor } = await page('short');
    for (const n of numbers(9, 11)) await send('short', [n]);
    await server.call('PUT', '/topics/short', { retention: { maxBytes: 6 } });
    await waitFor('retention', async () => (await server.call('GET', '/topics/short')).body.events === 3);
    expect(values(await page('short'))).toEqual([17, 18, 19]);
    expect(await page('short', `cursor=${cursor}`)).toMatchObject({
      status: 410,
      detail: expect.stringContaining('6 event'),
    });
  });

  test('a deleted topic loses its events, and its name starts afresh', async () => {
    await send('doomed', ['doomed-event'], { 'idempotency-key': 'k' });
    expect((await server.call('DELETE', '/topics/doomed')).status).toBe(204);
    await send('doomed', ['new'], { 'idempotency-key': 'k' });
    expect((await page('doomed')).events).toMatchObject([{ value: 'new', offset: 0 }]);
    const left = () =>
      query(server.databaseUrl, `SELECT FROM tidemark.topic_batches WHERE data = '"doomed-event"'`);
    await waitFor('the events to go', async () => (await left()).length === 0);
  });
});

test('with many clients appending at once through two job managers, a reader and a tail see every event exactly once', async () => {
  const second = await jobManagerInProcess({ DATABASE_URL: server.databaseUrl });
  await server.call('PUT', '/topics/busy', { partitions: 4 });
  const follower = await tail('busy');
  const [clients, requests, size] = [24, 25, 4];
  const total = clients * requests * size;
  const writers = numbers(clients).map(async (client) => {
    for (const request of numbers(requests)) {
      const events = numbers(size, request * size).map((n) => ({ key: `${client}-${n % 3}`, client, n }));
      const headers = { 'idempotency-key': `${client}-${request}` };
      const through = request % 5 === 0 ? [server, second] : [client % 2 ? server : second];
      const answers = await Promise.all(
        through.map((one) => one.call('POST', '/topics/busy/events', events, headers)),
      );
      expect(answers.filter(({ body }) => body.duplicate === false)).toHaveLength(1);
    }
  });
  let writing = true;
  const written = Promise.all(writers).finally(() => (writing = false));
  const polled: any[] = [];
  for (let cursor = '', more = true; more;) {
    more = writing;
    const answer = await page('busy', `limit=97&cursor=${cursor}`);
    polled.push(...answer.events);
    cursor = answer.cursor;
    more ||= answer.events.length > 0;
  }
  await written;

  for (const events of [polled, (await follower.until(total)).slice(1)]) {
    expect(events).toHaveLength(total);
    expect(new Set(events.map(({ value }) => `${value.client}/${value.n}`)).size).toBe(total);
    const last = new Map<string, any>();
    for (const event of events) {
      const [before, sameKey] = [last.get(event.partition), last.get(event.value.key)];
      expect(event.offset).toBe(before ? before.offset + 1 : 0);
      expect(event.appendedAt >= (before?.appendedAt ?? '')).toBe(true);
      expect(event.value.n).toBeGreaterThan(sameKey?.value.n ?? -1);
      last.set(event.partition, event).set(event.value.key, event);
    }
  }
  follower.close();
});
