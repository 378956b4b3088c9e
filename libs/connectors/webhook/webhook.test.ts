import type { ServerResponse } from 'node:http';
import { inspect } from 'node:util';
import { afterEach, expect, test, vi } from 'vitest';
import { JobError } from '#core/errors.js';
import {
  connectorContext,
  failureOf,
  numbered,
  openWriter,
  prepare,
  writeAndCommit,
} from '../../../test/support/connectors.js';
import { freePort } from '../../../test/support/ports.js';
import { type Received, startReceiver } from '../../../test/support/receiver.js';
import { webhookSink } from './webhook.js';

afterEach(() => void vi.unstubAllEnvs());
const keyed = (requests: Received[]) =>
  requests.map(({ headers, body }) => [headers['idempotency-key'], body]);

test('equal rows have different keys, and a repeated commit has the same ones', async () => {
  const { url, requests } = await startReceiver();
  const first = await openWriter(webhookSink({ url }));
  const prepared = await prepare(first, 1, [{ n: 1 }, { n: 1 }]);
  await first.commit!(prepared);
  await (
    await openWriter(webhookSink({ url }), connectorContext({ attempt: 2, subtask: 3 }))
  ).commit!(prepared);
  await writeAndCommit(first, 2, [{ n: 1 }]);
  expect(keyed(requests.slice(2, 4))).toEqual(keyed(requests.slice(0, 2)));
  expect(new Set(keyed(requests).map(([key]) => key)).size).toBe(3);
});

test("batches are lists, and carry the headers and the URL's login", async () => {
  vi.stubEnv('HOOK_TOKEN', 't0ken\n');
  const { url, requests } = await startReceiver();
  const options = {
    url: url.replace('//', '//me:p%40ss@'),
    batchSize: 2,
    headers: { 'X-Token': { env: 'HOOK_TOKEN' } },
  };
  await writeAndCommit(await openWriter(webhookSink(options)), 1, numbered(3));
  expect(requests.map(({ body }) => body)).toEqual(['[{"n":0},{"n":1}]', '[{"n":2}]']);
  expect(requests[0]!.headers).toMatchObject({
    'x-token': 't0ken',
    authorization: `Basic ${btoa('me:p@ss')}`,
  });
});

test('a request is repeated as it was after a 503, a cut, silence and a 429, whose pause is kept', async () => {
  const answers = [
    (response: ServerResponse) => response.writeHead(503).end(),
    (response: ServerResponse) => response.destroy(),
    () => undefined,
    (response: ServerResponse) => response.writeHead(429, { 'retry-after': '1' }).end(),
  ];
  const { url, requests } = await startReceiver((response, earlier) =>
    (answers[earlier] ?? (() => response.end()))(response),
  );
  await writeAndCommit(await openWriter(webhookSink({ url, timeout: '1s' })), 1, numbered(1));
  expect(requests.length).toBeGreaterThanOrEqual(5);
  expect(new Set(keyed(requests).map(String)).size).toBe(1);
  expect(requests[4]!.at - requests[3]!.at).toBeGreaterThan(950);
});

test('a refusal fails the job unless its status is to be skipped, and shows no secret that the receiver repeats', async () => {
  const { url, requests } = await startReceiver((response) =>
    response.writeHead(422).end('No /hooks/s3cret-path for t0ken'),
  );
  const options = { url: `${url}/hooks/s3cret-path`, headers: { Authorization: 'Bearer t0ken' } };
  const failure = await failureOf(writeAndCommit(await openWriter(webhookSink(options)), 1, numbered(2)));
  expect(failure).toBeInstanceOf(JobError);
  expect(failure.message).toMatch(
    `Cannot post to the webhook at ${url}: it answered 422 (No /hooks/*** for ***).`,
  );

  const context = connectorContext();
  await writeAndCommit(
    await openWriter(webhookSink({ ...options, skipStatuses: [422] }), context),
    1,
    numbered(2),
  );
  expect([requests.length, context.logs.length]).toEqual([3, 2]);
  expect(inspect([failure, context.logs, webhookSink(options).description], { depth: null })).not.toMatch(
    /s3cret|t0ken/,
  );
});

test('a redirect is not followed', async () => {
  const { url, requests } = await startReceiver((response) =>
    response.writeHead(307, { location: '/elsewhere' }).end(),
  );
  await expect(writeAndCommit(await openWriter(webhookSink({ url })), 1, [1])).rejects.toThrow(
    'give the final URL',
  );
  expect(requests).toHaveLength(1);
});

test('an outage that outlasts retryFor restarts the job, and is named', async () => {
  const url = `http://127.0.0.1:${await freePort()}`;
  const failure = await failureOf(
    writeAndCommit(await openWriter(webhookSink({ url, retryFor: '100ms' })), 1, [1]),
  );
  expect(failure).not.toBeInstanceOf(JobError);
  expect(failure.message).toMatch(`Cannot post to the webhook at ${url}: connect ECONNREFUSED`);
});

test('wrong options are named', async () => {
  const { url } = await startReceiver();
  expect(() => webhookSink(url as never)).toThrow('The webhook sink lacks url');
  await expect(openWriter(webhookSink({ url, batchsize: 2 } as never))).rejects.toThrow('"batchsize"');
  await expect(openWriter(webhookSink({ url, headers: { A: 'one\ntwo' } }))).rejects.toThrow(
    'The header A has a line break',
  );
});
