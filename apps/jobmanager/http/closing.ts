import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { Problem } from './problem.js';

/** How long the requests under way get to finish. */
const GRACE_MS = 5000;

/** When the server closes, refuses new requests, and ends each connection as soon as it has none under way. */
export function closeGracefully(fastify: FastifyInstance): void {
  const { server } = fastify;
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });

  let closing = false;
  fastify.addHook('onRequest', (_request, _reply, done) =>
    done(
      closing
        ? new Problem(503, 'shutting-down', 'This job manager is shutting down. Try again.')
        : undefined,
    ),
  );
  fastify.addHook('preClose', (done) => {
    closing = true;
    const deadline = performance.now() + GRACE_MS;
    const sweep = setInterval(() => {
      server.closeIdleConnections();
      // Node takes a connection that has sent nothing yet for a busy one, and browsers open such ones ahead.
      for (const socket of sockets)
        if (socket.bytesRead === 0 || performance.now() > deadline) socket.destroy();
    }, 20).unref();
    server.once('close', () => clearInterval(sweep));
    done();
  });
}
