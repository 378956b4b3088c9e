import { expect, test } from 'vitest';
import { connectorContext, openReader, readUntil } from '../../../test/support/connectors.js';
import { startLineServer } from '../../../test/support/line-server.js';
import { freePort } from '../../../test/support/ports.js';
import { waitFor } from '../../../test/support/wait.js';
import { socketSource } from './socket.js';

test('waits for its server, says so, and connects again after a close and after a break', async () => {
  const [port, context] = [await freePort(), connectorContext()];
  const reader = await openReader(socketSource({ host: '127.0.0.1', port }), { context });
  let received = 0;
  const reading = readUntil(reader, ({ records }) => (received = records.length) === 4);
  const warning = await waitFor('a warning', () => context.logs[0]);
  expect(warning).toMatch(`warn: Cannot connect to the socket at 127.0.0.1:${port}: connect ECONNREFUSED`);
  expect(reader.hasBacklog!()).toBe(true);

  const { connections } = await startLineServer(port);
  (await waitFor('the first connection', () => connections[0])).end('{"n":1}\n{"n":\nunended');
  (await waitFor('the second', () => connections[1])).write('whole\nhal');
  await waitFor('its line', () => received === 3);
  expect(reader.hasBacklog!()).toBe(false);
  connections[1]!.resetAndDestroy();
  (await waitFor('the third', () => connections[2])).write('again\n');
  expect(await reading).toMatchObject({
    records: [{ n: 1 }, 'unended', 'whole', 'again'],
    unreadable: [
      { position: { line: 2 }, raw: '{"n":' },
      { reason: 'The connection broke in the middle of the line.', raw: 'hal' },
    ],
  });
});

test('without reconnect, the input ends with the connection', async () => {
  const { connections, ...address } = await startLineServer();
  const source = socketSource({ ...address, reconnect: false, columns: ['word', 'at'] });
  const reading = readUntil(await openReader(source), () => false);
  (await waitFor('a connection', () => connections[0])).end('a,1\n'.repeat(3000));
  expect((await reading).records).toEqual(Array(3000).fill({ word: 'a', at: 1 }));
  expect(source.bounded).toBe(true);
});
