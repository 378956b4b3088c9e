import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { cleanUp } from './cleanup.js';

/** Offers the test files one Postgres, which starts when the first of them asks for its URL. */
export default async function setUp(): Promise<() => Promise<void>> {
  const path = `/${randomUUID()}`;
  let url: Promise<string> | undefined;
  const starter = createServer((request, response) => {
    response.setHeader('connection', 'close');
    if (request.url !== path) return void response.writeHead(404).end();
    url ??= import('./postgres.js').then(async ({ startPostgres }) => (await startPostgres()).url);
    url.then(
      (text) => response.end(text),
      (error: unknown) => response.writeHead(500).end(String(error)),
    );
  }).listen(0, '127.0.0.1');
  await once(starter, 'listening');
  process.env.TEST_POSTGRES_STARTER = `http://127.0.0.1:${(starter.address() as AddressInfo).port}${path}`;

  return async () => {
    starter.close();
    await url?.catch(() => undefined);
    await cleanUp();
  };
}
