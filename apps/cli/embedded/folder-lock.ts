import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readdirSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join, relative } from 'node:path';
import { JobError } from '#core/errors.js';

export interface FolderLock {
  release(): void;
}

/**
 * Keeps a second `tidemark start` out of a data folder. The holder listens on a socket in it, so the system itself
 * says whether it lives, where a process id could have been reused or belong to another container. Each claimant
 * first makes a socket of its own and only then looks for others, so two can never both find themselves alone.
 */
export async function lockFolder(dataDir: string): Promise<FolderLock> {
  const folder = join(dataDir, 'lock');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const descriptor = openSync(folder, 'r');
  // A socket's path may have only about 100 bytes.
  const shortPath = process.platform === 'linux' ? `/proc/self/fd/${descriptor}` : relative('.', folder);
  const own = `${process.pid}-${randomBytes(3).toString('hex')}`;
  const server = createServer((socket) => socket.destroy()).listen(join(shortPath, own));
  await once(server.unref(), 'listening');
  const release = (): void => {
    server.close();
    closeSync(descriptor);
  };

  const others = readdirSync(folder).filter((name) => name !== own);
  for (const name of others) {
    if (await answers(join(shortPath, name))) {
      release();
      throw new JobError(
        `Tidemark is already running on ${dataDir} (process ${parseInt(name)}). Stop it, or choose another --data-dir.`,
      );
    }
    rmSync(join(folder, name), { force: true });
  }
  return { release };
}

function answers(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', ({ code }: NodeJS.ErrnoException) => resolve(code === 'EAGAIN' || code === 'EACCES'));
  });
}
