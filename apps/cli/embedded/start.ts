import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { JobError, messageOf } from '#core/errors.js';
import { adminTokenFile } from '#host/admin-token.js';
import { readJobManagerSettings, readTaskManagerSettings } from '#host/settings.js';
import { EXIT, exitWith } from '../terminal/exit.js';
import type { Ready } from './child.js';
import { type FolderLock, lockFolder } from './folder-lock.js';
import { stopSignal, whenAborted } from './stop-signal.js';
import { Supervisor } from './supervisor.js';

const say = (text: string): void => void process.stderr.write(`${text}\n`);

/** `tidemark start`: runs everything until it is told to stop. */
export async function start({ demo }: { demo: boolean }): Promise<never> {
  // A mistake in a setting is found before anything is made. The embedded database's URL is not known yet.
  const environment = { ...process.env, DATABASE_URL: process.env.DATABASE_URL || 'postgres://' };
  const { dataDir, adminToken } = readJobManagerSettings(environment);
  readTaskManagerSettings(environment);
  const lock = await claim(dataDir);
  // The terminal may close, and the jobs still deserve their last checkpoint.
  process.stderr.on('error', () => undefined);

  const supervisor = new Supervisor(dataDir, (message) => say(`warning: ${message}`));
  const stop = stopSignal(() => supervisor.abandon());
  try {
    const ready = await Promise.race([supervisor.start(), whenAborted(stop)]);
    if (ready) {
      writeFileSync(join(dataDir, 'url'), `${ready.url}\n`);
      greet(ready, dataDir, adminToken ? 'TIDEMARK_TOKEN' : adminTokenFile(dataDir));
      await Promise.all([demo && runDemo(ready, stop), whenAborted(stop)]);
      say('Taking a last checkpoint and stopping. Jobs go on from there at the next start.');
    }
  } finally {
    await supervisor.stop();
    lock.release();
  }
  return exitWith(EXIT.done);
}

async function claim(dataDir: string): Promise<FolderLock> {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    // It holds a token and a database, and usually lies in a project.
    if (readdirSync(dataDir).length === 0) writeFileSync(join(dataDir, '.gitignore'), '*\n');
    return await lockFolder(dataDir);
  } catch (error) {
    if (error instanceof JobError) throw error;
    throw new JobError(
      `Cannot use ${dataDir} as the data folder (${messageOf(error)}). Choose another --data-dir.`,
    );
  }
}

function greet({ url, signInLink }: Ready, dataDir: string, tokenPlace: string): void {
  say(`
Tidemark is ready at ${url}

  Console   ${signInLink}
  REST API  ${url}/docs
  Token     ${tokenPlace}
  Data      ${process.env.DATABASE_URL ? 'DATABASE_URL' : dataDir}

The console's link signs in once. Ctrl-C stops everything.
`);
}

async function runDemo({ url, token }: Ready, signal: AbortSignal): Promise<void> {
  const { startDemo } = await import('../demo/demo.js');
  await startDemo({ url: url!, token: token!, signal }).catch((error: unknown) => {
    if (!signal.aborted) say(`warning: The demo has stopped: ${messageOf(error)}`);
  });
}
