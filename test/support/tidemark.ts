import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readAdminToken } from '#host/admin-token.js';
import { clearLeftoverPostgres } from '../../apps/cli/embedded/leftover-postgres.js';
import { Api } from './api.js';
import { onCleanup } from './cleanup.js';
import { tempFolder } from './folders.js';
import { freePort } from './ports.js';
import { freshDatabase } from './postgres.js';
import { TidemarkProcess } from './processes.js';
import { startRedis } from './redis.js';

export interface EmbeddedOptions {
  readonly env?: NodeJS.ProcessEnv;
  /** More flags for `tidemark start`. */
  readonly args?: readonly string[];
  readonly dataDir?: string;
}

/** A real `tidemark start`. */
export class Embedded extends Api {
  readonly url: string;
  readonly dataDir: string;
  process!: TidemarkProcess;

  constructor(
    readonly port: number,
    private readonly options: EmbeddedOptions,
  ) {
    super();
    this.url = `http://127.0.0.1:${port}`;
    this.dataDir = options.dataDir ?? join(tempFolder(), 'data');
  }

  get token(): string {
    return this.options.env?.TIDEMARK_TOKEN ?? readAdminToken(this.dataDir)!;
  }

  /** Also after it was stopped or killed, on the same folder and port. */
  async start(): Promise<void> {
    const { env, args = [] } = this.options;
    const started = new TidemarkProcess(
      ['start', '--port', `${this.port}`, '--data-dir', this.dataDir, ...args],
      {
        env,
      },
    );
    this.process = started;
    // Postgres is stopped and not killed, or its shared memory would stay until the machine restarts.
    onCleanup(async () => {
      await started.kill();
      const data = join(this.dataDir, 'postgres', 'data');
      if (existsSync(data)) await clearLeftoverPostgres(data);
    });
    await started.waitUntil('being ready', () => started.stderr.includes('Tidemark is ready'));
  }

  /** As by Ctrl-C. Gives the exit code. */
  stop(): Promise<number | null> {
    return this.process.kill('SIGINT');
  }
}

export async function startEmbedded(options: EmbeddedOptions = {}): Promise<Embedded> {
  const embedded = new Embedded(await freePort(), options);
  await embedded.start();
  return embedded;
}

export interface ClusterOptions {
  readonly jobManagers?: number;
  readonly taskManagers?: number;
  readonly slots?: number;
  /** Without Redis, BullMQ runs on Postgres, and a job stays within one task manager. */
  readonly redis?: boolean;
  /** With DATABASE_URL or REDIS_URL here, that server is used in place of a new one. */
  readonly env?: NodeJS.ProcessEnv;
}

export type JobManagerProcess = TidemarkProcess & { readonly url: string };

/** Real `tidemark jobmanager` and `tidemark taskmanager` processes. The lists also keep those that have ended. */
export class Cluster extends Api {
  readonly token: string;
  readonly jobManagers: JobManagerProcess[] = [];
  readonly taskManagers: TidemarkProcess[] = [];
  private readonly settings: NodeJS.ProcessEnv;
  private turn = 0;

  constructor(
    readonly databaseUrl: string,
    readonly redisUrl: string | undefined,
    private readonly options: ClusterOptions,
  ) {
    super();
    this.token = options.env?.TIDEMARK_TOKEN ?? randomBytes(24).toString('hex');
    this.settings = {
      ...{ DATABASE_URL: databaseUrl, REDIS_URL: redisUrl },
      ...{ TIDEMARK_TOKEN: this.token, TIDEMARK_DATA_DIR: tempFolder() },
      ...options.env,
    };
  }

  /** Of a job manager that is running. */
  get url(): string {
    const running = this.jobManagers.filter(({ isRunning }) => isRunning);
    return (running[this.turn % running.length] ?? this.jobManagers.at(-1)!).url;
  }

  /** Give the port of one that has ended to start it again. */
  async addJobManager(port?: number): Promise<JobManagerProcess> {
    const url = `http://127.0.0.1:${(port ??= await freePort())}`;
    const added = Object.assign(
      new TidemarkProcess(['jobmanager', '--port', `${port}`], { env: this.settings }),
      {
        url,
      },
    );
    await added.waitUntil('being ready', async () => (await fetch(`${url}/readyz`)).ok);
    this.jobManagers.push(added);
    return added;
  }

  async addTaskManager(slots = this.options.slots): Promise<TidemarkProcess> {
    const added = new TidemarkProcess(['taskmanager', ...(slots ? ['--slots', `${slots}`] : [])], {
      env: { ...this.settings, TIDEMARK_LOG_LEVEL: 'info' },
    });
    await added.waitUntil('being ready', () => added.stderr.includes('Task manager ready'));
    this.taskManagers.push(added);
    return added;
  }

  /** Kills every process. */
  async stop(): Promise<void> {
    await Promise.all([...this.taskManagers, ...this.jobManagers].map((running) => running.killAll()));
  }

  protected override turnFrom(url: string): void {
    // Two requests that fail together must not turn twice, and so back to the same one.
    if (url === this.url) this.turn++;
  }
}

export async function startCluster(options: ClusterOptions = {}): Promise<Cluster> {
  const { jobManagers = 1, taskManagers = 1, redis = true, env } = options;
  const databaseUrl = env?.DATABASE_URL ?? (await freshDatabase());
  const redisUrl = env?.REDIS_URL ?? (redis ? (await startRedis()).url : undefined);
  const cluster = new Cluster(databaseUrl, redisUrl, options);
  await Promise.all([
    ...Array.from({ length: jobManagers }, () => cluster.addJobManager()),
    ...Array.from({ length: taskManagers }, () => cluster.addTaskManager()),
  ]);
  return cluster;
}
