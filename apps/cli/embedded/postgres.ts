import type { ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { JobError } from '#core/errors.js';
import { clearLeftoverPostgres, clusterName, readPostmasterFile } from './leftover-postgres.js';
import { freePort } from './ports.js';
import { postgresHome } from './postgres-binaries.js';
import { PostgresUser } from './postgres-user.js';

export interface PostgresOptions {
  /** Holds the data, the password and the log. The caller makes sure that no one else is using it. */
  readonly folder: string;
  /** For data that need not outlive a power cut: nothing is synced to disk, and Ctrl-C reaches the server. */
  readonly throwaway?: boolean;
}

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  max_connections: '600',
  log_checkpoints: 'off',
  log_min_error_statement: 'panic',
  // The default keeps its segments in /dev/shm, where `kill -9` would leave them, and which is small in containers.
  dynamic_shared_memory_type: 'mmap',
  max_parallel_workers_per_gather: '0',
  io_method: 'sync',
};

/** How long the backends of a killed server get to notice and end. Until then Postgres refuses to start. */
const ORPHANS_END_MS = 30_000;

/** A real Postgres in a private folder, on loopback, with a random password. */
export class EmbeddedPostgres {
  private readonly user = new PostgresUser();
  private readonly bin = join(postgresHome(this.user.isAnother), 'bin');
  private readonly data: string;
  private readonly logFile: string;
  private readonly passwordFile: string;
  private server: ChildProcess | undefined;

  private constructor(
    private readonly options: PostgresOptions,
    readonly port: number,
  ) {
    this.data = resolve(options.folder, 'data');
    this.logFile = resolve(options.folder, 'log');
    this.passwordFile = resolve(options.folder, 'password');
  }

  /** Creates the database if the folder has none, and starts it on a free port. */
  static async open(options: PostgresOptions): Promise<EmbeddedPostgres> {
    fs.mkdirSync(options.folder, { recursive: true, mode: 0o700 });
    const postgres = new EmbeddedPostgres(options, await freePort());
    if (!fs.existsSync(postgres.data)) await postgres.initialise();
    await postgres.start();
    return postgres;
  }

  get url(): string {
    const password = fs.readFileSync(this.passwordFile, 'utf8').trim();
    return `postgres://tidemark:${password}@127.0.0.1:${this.port}/postgres`;
  }

  /** The server's main process, while it runs. */
  get process(): ChildProcess | undefined {
    return this.server;
  }

  /** Resolves when it takes connections. After a stop or a crash it starts again at the same address. */
  async start(): Promise<void> {
    this.user.own(this.data);
    const deadline = Date.now() + ORPHANS_END_MS;
    for (;;) {
      await clearLeftoverPostgres(this.data);
      if (fs.existsSync(this.logFile)) fs.renameSync(this.logFile, `${this.logFile}.previous`);
      if (await this.launch()) return;
      if (!this.logTail().includes('shared memory block') || Date.now() > deadline)
        throw this.failure('start');
      await sleep(100);
    }
  }

  async stop(): Promise<void> {
    if (!this.server) return;
    const exited = once(this.server, 'exit');
    this.server.kill('SIGINT');
    await exited;
  }

  private async launch(): Promise<boolean> {
    const settings = Object.entries({
      ...SETTINGS,
      ...(this.options.throwaway && { fsync: 'off', full_page_writes: 'off' }),
      port: this.port,
      cluster_name: clusterName(this.data),
    }).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    const server = this.user.spawn(join(this.bin, 'postgres'), (data) => ['-D', data, ...settings], {
      folder: this.data,
      logFile: this.logFile,
      // Ctrl-C goes to a whole process group, and Postgres has to outlast the last checkpoint.
      detached: !this.options.throwaway,
    });
    await once(server, 'spawn');
    this.server = server;
    server.once('exit', () => (this.server = undefined));
    while (this.server === server) {
      if (readPostmasterFile(this.data)?.status === 'ready') return true;
      await sleep(10);
    }
    return false;
  }

  /** Works beside the data folder and renames, so that a first start that is killed leaves nothing half made. */
  private async initialise(): Promise<void> {
    for (const entry of fs.readdirSync(this.options.folder)) {
      if (entry.startsWith('new-')) {
        fs.rmSync(join(this.options.folder, entry), { recursive: true, force: true, maxRetries: 10 });
      }
    }
    const password = randomBytes(24).toString('hex');
    const staging = fs.mkdtempSync(resolve(this.options.folder, 'new-'));
    fs.writeFileSync(this.passwordFile, password, { mode: 0o600, flush: true });
    fs.writeFileSync(join(staging, 'password'), password, { mode: 0o600 });
    fs.mkdirSync(join(staging, 'data'));
    this.user.own(staging);
    const initdb = this.user.spawn(
      join(this.bin, 'initdb'),
      (folder) => [
        ...[`--pgdata=${folder}/data`, `--pwfile=${folder}/password`, '--username=tidemark'],
        ...['--auth=scram-sha-256', '--encoding=UTF8', '--locale=C', '--no-instructions'],
        ...(this.options.throwaway ? ['--no-sync'] : []),
      ],
      { folder: staging, logFile: this.logFile, detached: false },
    );
    const [code] = (await once(initdb, 'exit')) as [number | null];
    if (code !== 0) throw this.failure('be set up');
    fs.renameSync(join(staging, 'data'), this.data);
    fs.rmSync(staging, { recursive: true });
  }

  private logTail(): string {
    return fs.readFileSync(this.logFile, 'utf8').trim().split('\n').slice(-4).join(' ');
  }

  private failure(what: string): JobError {
    return new JobError(`The embedded Postgres could not ${what}. ${this.logFile} ends: ${this.logTail()}`);
  }
}
