import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

/** The error that listening there would meet, if any. */
export function listenError(port: number, host: string): Promise<NodeJS.ErrnoException | undefined> {
  return new Promise((resolve) => {
    const server = createServer();
    server.once('error', resolve);
    server.listen(port, host, () => server.close(() => resolve(undefined)));
  });
}

/**
 * A loopback port that nothing listens on. It lies below the range that the system gives to outgoing
 * connections, one of which could otherwise take it while its server starts or restarts.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(12_000, 32_000);
    const error = await listenError(port, '127.0.0.1');
    if (!error) return port;
    if (error.code !== 'EADDRINUSE') throw error;
  }
}
