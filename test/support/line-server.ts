import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { onCleanup } from './cleanup.js';

/** Listens on loopback as `nc -lk` does. `connections` grows with each client. */
export async function startLineServer(
  port = 0,
): Promise<{ host: string; port: number; connections: Socket[] }> {
  const connections: Socket[] = [];
  const server = createServer((socket) => connections.push(socket.on('error', () => undefined).resume()));
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onCleanup(() => {
    server.close();
    for (const socket of connections) socket.destroy();
  });
  return { host: '127.0.0.1', port: (server.address() as AddressInfo).port, connections };
}
