// A scripted server stands in here for the faults that a real one cannot be made to show on cue.
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../test/support/ports.js';
import { type ClientOptions, TidemarkClient } from './index.js';

type Step = (response: ServerResponse, body: string) => void;

async function scripted(steps: Step[], options: ClientOptions = {}, port = 0) {
  const requests: { url: string; headers: IncomingMessage['headers']; body: string }[] = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    requests.push({ url: request.url!, headers: request.headers, body });
    steps[Math.min(requests.length, steps.length) - 1]!(response, body);
  });
  await new Promise<void>((resolve) => server.listen(port, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { client: new TidemarkClient({ url, token: 'secret', ...options }), requests };
}

const drop: Step = (response) => response.destroy();
const stored: Step = (response, body) =>
  response.end(JSON.stringify({ count: body.split('\n').length - 1, duplicate: false }));
const problem =
  (status: number, code: string, more = {}): Step =>
  (response) =>
    response.writeHead(status).end(JSON.stringify({ status, code, detail: `It is ${code}.`, ...more }));
const stream =
  (messages: string, then: 'end' | 'stay'): Step =>
  (response) => {
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write(messages);
    if (then === 'end') response.end();
  };

describe('retries', () => {
  it('repeats an append under the same key until it is answered', async () => {
    const { client, requests } = await scripted([drop, problem(503, 'database-unavailable'), stored]);
    expect(await client.topics.send('t', [{ a: 1 }, 'b'])).toEqual({ topic: 't', count: 2, duplicates: 0 });
    expect(requests.map(({ body }) => body)).toEqual(Array(3).fill('{"a":1}\n"b"\n'));
    expect(new Set(requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(1);
  });

  it('does not repeat a submission that may have arrived', async () => {
    const { client, requests } = await scripted([drop]);
    await expect(client.jobs.submit({ name: 'a' })).rejects.toMatchObject({ code: 'unreachable' });
    expect(requests).toHaveLength(1);
  });

  it('repeats a submission that found no server', async () => {
    const port = await freePort();
    let started: Promise<unknown> | undefined;
    const onRetry = () => void (started ??= scripted([(response) => response.end('{"id":"x"}')], {}, port));
    const client = new TidemarkClient({ url: `http://127.0.0.1:${port}`, onRetry });
    expect(await client.jobs.submit({ name: 'a' })).toEqual({ id: 'x' });
  });

  it('gives up on a server that never answers', async () => {
    const { client } = await scripted([() => undefined], { timeout: 20, retryFor: 0 });
    await expect(client.jobs.list()).rejects.toMatchObject({ code: 'unreachable' });
  });
});

describe('errors', () => {
  it('lists every mistake of a refusal', async () => {
    const errors = [{ path: 'nodes[0].type', message: 'No such type.' }];
    const { client } = await scripted([problem(400, 'invalid-job', { errors })]);
    await expect(client.jobs.submit({})).rejects.toMatchObject({
      code: 'invalid-job',
      message: 'It is invalid-job.\n  nodes[0].type: No such type.',
      problem: { status: 400, errors },
    });
  });

  it.each<[string, Step]>([
    ['a redirect', (response) => response.writeHead(301, { location: '/elsewhere' }).end()],
    ['a web page', (response) => response.end('<html>')],
  ])('does not take %s for success', async (_, step) => {
    const { client, requests } = await scripted([step]);
    await expect(client.topics.send('t', [1])).rejects.toMatchObject({ code: 'unexpected-answer' });
    expect(requests).toHaveLength(1);
  });

  it('keeps a name within its segment of the path', async () => {
    const { client, requests } = await scripted([problem(404, 'job-not-found')]);
    await expect(client.jobs.get('../tokens?x')).rejects.toThrow('job-not-found');
    await expect(client.jobs.delete('..')).rejects.toThrow('is not a name');
    expect(requests.map(({ url }) => url)).toEqual(['/api/v1/jobs/..%2Ftokens%3Fx']);
  });

  it('refuses a bad address or token without quoting it', () => {
    expect(() => new TidemarkClient({ url: 'localhost:8081' })).toThrow('http or https URL');
    expect(() => new TidemarkClient({ url: 'http://a:hidden@localhost' })).toThrow(
      /^(?!.*hidden).*no password/,
    );
    expect(() => new TidemarkClient({ token: 'hid\nden' })).toThrow(/^The token holds a line break/);
  });
});

describe('follow', () => {
  it('goes on from its last cursor, and drops a message that was cut off', async () => {
    const { client, requests } = await scripted([
      stream('event: start\nid: c0\ndata: {}\n\n', 'end'),
      stream('id: c1\ndata: {"value":1}\n\nid: c2\ndata: {"val', 'end'),
      problem(503, 'database-unavailable'),
      stream('id: c2\ndata: {"value":2}\n\n', 'stay'),
    ]);
    const stop = new AbortController();
    const seen = [];
    for await (const event of client.topics.follow('t', { last: 0, signal: stop.signal }))
      if (seen.push(event) === 2) setImmediate(() => stop.abort());
    expect(seen).toEqual([
      { value: 1, cursor: 'c1' },
      { value: 2, cursor: 'c2' },
    ]);
    expect(requests.map(({ url }) => url.split('?')[1])).toEqual([
      'last=0',
      'cursor=c0',
      'cursor=c1',
      'cursor=c1',
    ]);
  });

  it('ends with a refusal that waiting cannot mend', async () => {
    const { client } = await scripted([problem(404, 'topic-not-found')]);
    await expect(client.topics.follow('t').next()).rejects.toMatchObject({ code: 'topic-not-found' });
  });
});
