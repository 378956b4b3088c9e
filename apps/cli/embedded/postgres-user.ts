import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';

/**
 * Runs Postgres's programs. They refuse to run as root, so root runs them as `nobody`. That user may be unable to
 * walk down to the data folder (it may lie in /root), so on Linux the folder is handed over already open, and
 * named by its file descriptor. The folders above it stay closed to everyone else.
 */
export class PostgresUser {
  private readonly ids = process.geteuid?.() === 0 ? { uid: nobody('-u'), gid: nobody('-g') } : undefined;

  get isAnother(): boolean {
    return this.ids !== undefined;
  }

  /** Makes the folder private to this user, also one that was restored from a backup by someone else. */
  own(folder: string): void {
    fs.chmodSync(folder, 0o700);
    if (!this.ids || fs.statSync(folder).uid === this.ids.uid) return;
    for (const entry of [...fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }), '.']) {
      fs.lchownSync(join(folder, entry), this.ids.uid, this.ids.gid);
    }
  }

  /** `args` is given the path by which the program reaches `folder`. Output is appended to `logFile`. */
  spawn(
    program: string,
    args: (folder: string) => string[],
    options: { folder: string; logFile: string; detached: boolean },
  ): ChildProcess {
    const log = fs.openSync(options.logFile, 'a', 0o600);
    const folder = fs.openSync(options.folder, 'r');
    try {
      const path = this.ids && process.platform === 'linux' ? '/proc/self/fd/3' : options.folder;
      return spawn(program, args(path), {
        ...this.ids,
        cwd: '/',
        // The user's PGPORT, PGDATA and the like are meant for some other Postgres.
        env: { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' },
        stdio: ['ignore', log, log, folder],
        detached: options.detached,
      });
    } finally {
      fs.closeSync(log);
      fs.closeSync(folder);
    }
  }
}

function nobody(flag: '-u' | '-g'): number {
  // macOS gives 4294967294, which Node takes only as a signed number.
  return Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' })) | 0;
}
