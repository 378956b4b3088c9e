import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const FAST_SHUTDOWN_MS = 10_000;

/** A name that only the server of this very folder has on its command line: a copy of the folder gets another. */
export function clusterName(dataFolder: string): string {
  const { dev, ino } = statSync(dataFolder, { bigint: true });
  return `tidemark-${dev}-${ino}-data`;
}

/** The lines of Postgres's lock file that say who holds it and how far it has come. */
export function readPostmasterFile(dataFolder: string): { pid: number; status: string } | undefined {
  try {
    const lines = readFileSync(join(dataFolder, 'postmaster.pid'), 'utf8').split('\n');
    return { pid: Number(lines[0]), status: lines[7]?.trim() ?? '' };
  } catch {
    return undefined;
  }
}

/**
 * Stops the server that a killed supervisor left running, and removes its lock file. The process id in that file
 * may since have been given to any other program, so it is signalled only if its command line names this folder.
 */
export async function clearLeftoverPostgres(dataFolder: string): Promise<void> {
  const pid = readPostmasterFile(dataFolder)?.pid;
  const name = clusterName(dataFolder);
  const deadline = Date.now() + FAST_SHUTDOWN_MS;
  while (pid && commandLine(pid).includes(name)) {
    try {
      process.kill(pid, 'SIGCONT');
      process.kill(pid, Date.now() < deadline ? 'SIGINT' : 'SIGQUIT');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
    await sleep(50);
  }
  rmSync(join(dataFolder, 'postmaster.pid'), { force: true });
}

/** Empty for a process that has ended. */
function commandLine(pid: number): string {
  if (!existsSync('/proc/self')) {
    return spawnSync('ps', ['-ww', '-o', 'command=', '-p', String(pid)], { encoding: 'utf8' }).stdout;
  }
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
  } catch {
    return '';
  }
}
