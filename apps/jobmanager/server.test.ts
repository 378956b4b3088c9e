import { once } from 'node:events';
import { request } from 'node:http';
import { get } from 'node:https';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { makeCertificate } from '../../test/support/certificates.js';
import { jobManagerInProcess, type TestJobManager } from '../../test/support/job-manager.js';
import { testWith } from '../../test/support/needs.js';
import { query, startPostgres } from '../../test/support/postgres.js';
import { waitFor } from '../../test/support/wait.js';
import { openApiDocument } from './openapi-document.js';

let server: TestJobManager;
beforeAll(async () => {
  server = await jobManagerInProcess({ TIDEMARK_MAX_REQUEST_MB: '2', TIDEMARK_REQUEST_MEMORY_MB: '2' });
});

const NDJSON = { 'content-type': 'application/x-ndjson' };
const megabytes = (count: number) => `"${'x'.repeat(1021)}"\n`.repeat(count * 1024);

describe('a mistake is a problem document', () => {
  test.each(
    [
      ['GET', '/nothing', undefined, {}, 404, 'not-found'],
      ['GET', '/topics/%E0%A4%A', undefined, {}, 400, 'bad-request'],
      ['GET', '/topics/a%00b', undefined, {}, 400, 'invalid-request'],
      ['GET', '/audit', undefined, { padding: 'x'.repeat(20_000) }, 431, 'request-header-fields-too-large'],
      ['GET', '/audit?job=%00', undefined, {}, 400, 'invalid-request'],
      ['POST', '/topics', '{"name":', {}, 400, 'invalid-json'],
      ['POST', '/topics', '['.repeat(100_000) + ']'.repeat(100_000), {}, 400, 'invalid-request'],
      ['POST', '/topics', '<topic/>', { 'content-type': 'text/xml' }, 415, 'unsupported-media-type'],
      ['POST', '/topics', '{}', { 'content-encoding': 'br' }, 415, 'unsupported-encoding'],
      ['POST', '/topics', '{}', { 'content-encoding': 'gzip' }, 400, 'unreadable-body'],
      ['POST', '/topics', megabytes(1.5), {}, 413, 'body-too-large'],
      ['POST', '/topics/t/events', megabytes(3), NDJSON, 413, 'body-too-large'],
      [
        'POST',
        '/topics/t/events',
        gzipSync(megabytes(30)),
        { 'content-encoding': 'gzip' },
        413,
        'body-too-large',
      ],
    ].map(([method, path, body, headers, status, code]: any[]) => ({
      method,
      path,
      body,
      headers,
      status,
      code,
    })),
  )('$method $path: $code', async ({ method, path, body, headers, status, code }) => {
    const answer = await server.call(method, path, body, headers);
    expect(answer.headers.get('content-type')).toContain('application/problem+json');
    expect([answer.status, answer.body]).toMatchObject([status, { type: 'about:blank', status, code }]);
  });

  test('that lists every mistake by its path', async () => {
    const { body } = await server.call('POST', '/tokens', { name: '', role: 'writer', topics: ['a', 7] });
    expect(body.errors.map((error: any) => error.path)).toEqual(['name', 'topics[1]']);
  });
});

test('bodies beyond the memory for them are told to come back, and get in once an upload is given up', async () => {
  const headers = { ...NDJSON, authorization: `Bearer ${server.token}` };
  const send = () => server.call('POST', '/topics/crowded/events', megabytes(1), NDJSON);
  const stalled = request(`${server.url}/api/v1/topics/crowded/events`, { method: 'POST', headers }).on(
    'error',
    () => undefined,
  );
  await new Promise((resolve) => stalled.write(megabytes(1.5), resolve));
  for (let turns = 0; turns < 50; turns++) await server.call('GET', '/session');
  const refused = await send();
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '1']);
  expect((await server.call('POST', '/topics/crowded/events', { small: true })).status).toBe(200);
  stalled.destroy();
  await waitFor('room', async () => (await send()).status === 200);
  const zipped = await server.call('POST', '/topics/crowded/events', gzipSync(megabytes(2)), {
    ...NDJSON,
    'content-encoding': 'gzip',
  });
  expect(zipped.body.count).toBe(2048);
});

test("Postgres's report of a full disk refuses the write whole, and the same request succeeds later", async () => {
  const send = (value: number) =>
    server.call('POST', '/topics/full/events', [value], { 'idempotency-key': `${value}` });
  await send(1);
  await query(
    server.databaseUrl,
    `CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
     CREATE TRIGGER no_space BEFORE INSERT ON tidemark.topic_batches EXECUTE FUNCTION no_space()`,
  );
  const refused = await send(2);
  expect([refused.status, refused.body.code, refused.headers.get('retry-after')]).toEqual([
    503,
    'disk-full',
    '30',
  ]);
  await query(server.databaseUrl, 'DROP FUNCTION no_space CASCADE');
  expect((await send(2)).body.duplicate).toBe(false);
  expect((await server.call('GET', '/topics/full/events')).body.events).toMatchObject([
    { value: 1, offset: 0 },
    { value: 2, offset: 1 },
  ]);
});

test('while Postgres is away it is alive and not ready, and afterwards it serves again', async () => {
  const postgres = await startPostgres();
  const own = await jobManagerInProcess({ DATABASE_URL: postgres.url, TIDEMARK_LOG_LEVEL: 'silent' });
  const status = async (path: string) => (await fetch(own.url + path)).status;
  const send = (value: number) =>
    own.call('POST', '/topics/t/events', [value], { 'idempotency-key': `${value}` });
  await send(1);
  await postgres.stop();
  expect([await status('/healthz'), await status('/readyz')]).toEqual([200, 503]);
  for (const refused of [
    await send(2),
    await own.call('GET', '/tokens'),
    await own.call('GET', '/topics/t/events'),
  ])
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
  await postgres.start();
  expect(await status('/readyz')).toBe(200);
  expect([(await send(1)).body.duplicate, (await send(2)).body.duplicate]).toEqual([true, false]);
  expect((await own.call('GET', '/tokens')).status).toBe(200);

  const tail = await fetch(`${own.url}/api/v1/topics/t/events`, {
    headers: { authorization: `Bearer ${own.token}`, accept: 'text/event-stream' },
  });
  const [text] = await Promise.all([tail.text(), own.close()]);
  expect(text).toContain('event: start');
});

test('a port in use and a certificate that is none each get one clear line', async () => {
  const start = (env: object) => jobManagerInProcess({ DATABASE_URL: server.databaseUrl, ...env });
  await expect(start({ TIDEMARK_PORT: new URL(server.url).port })).rejects.toThrow(/^Port \d+ is in use/);
  const file = new URL(import.meta.url).pathname;
  await expect(start({ TIDEMARK_TLS_CERT: file, TIDEMARK_TLS_KEY: file })).rejects.toThrow(
    /^TIDEMARK_TLS_CERT and/,
  );
});

testWith(['openssl'], 'it serves TLS from certificate files', async () => {
  const { cert, paths } = makeCertificate();
  const own = await jobManagerInProcess({
    DATABASE_URL: server.databaseUrl,
    TIDEMARK_TLS_CERT: paths.cert,
    TIDEMARK_TLS_KEY: paths.key,
  });
  const [answer] = await once(get(`${own.url}/readyz`, { ca: cert }), 'response');
  expect(answer.resume().statusCode).toBe(200);
});

test('the OpenAPI document is the same without a database, and its references all lead somewhere', async () => {
  const text = await (await fetch(`${server.url}/docs/openapi.json`)).text();
  const document = await openApiDocument();
  expect(JSON.parse(text)).toEqual(JSON.parse(JSON.stringify(document)));
  const names = [...text.matchAll(/"\$ref":"([^"]*)"/g)].map(([, ref]) =>
    ref!.replace('#/components/schemas/', ''),
  );
  expect(names).toContain('Problem');
  expect(names.filter((name) => !document.components!.schemas![name])).toEqual([]);
  expect((await fetch(`${server.url}/docs`)).headers.get('content-security-policy')).toContain(
    "default-src 'self'",
  );
});
