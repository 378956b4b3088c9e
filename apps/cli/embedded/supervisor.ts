import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '#core/errors.js';
import { Child, type Ready } from './child.js';
import { EmbeddedPostgres } from './postgres.js';
import type { Role } from './roles.js';

const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 5000;

/** Starts Postgres, a job manager and a task manager, starts again whichever of them ends, and stops them in order. */
export class Supervisor {
  private readonly children = { jobmanager: new Child('jobmanager'), taskmanager: new Child('taskmanager') };
  private postgres: EmbeddedPostgres | undefined;
  /** A start of Postgres that is under way has to end before it can be stopped. */
  private postgresStarting: Promise<unknown> = Promise.resolve();
  private readonly settings: NodeJS.ProcessEnv = {};
  /** The parts that are still wanted. A hand-over needs the others to be kept up until it is done. */
  private readonly wanted = new Set<Role | 'postgres'>(['postgres', 'jobmanager', 'taskmanager']);

  constructor(
    private readonly dataDir: string,
    private readonly warn: (message: string) => void,
  ) {}

  /** Gives the job manager's answer. If it throws, `stop` still has to be called. */
  async start(): Promise<Ready> {
    if (!process.env.DATABASE_URL) await (this.postgresStarting = this.startPostgres());
    const ready = await this.startChild('jobmanager');
    // Port 0 is any free port, but only the first time.
    if (Number(process.env.TIDEMARK_PORT) === 0) this.settings.TIDEMARK_PORT = new URL(ready.url!).port;
    await this.startChild('taskmanager');
    return ready;
  }

  /** The task manager goes first, as its last checkpoint needs the other two. */
  async stop(): Promise<void> {
    for (const role of ['taskmanager', 'jobmanager'] as const) {
      this.wanted.delete(role);
      await this.children[role].stop();
    }
    this.wanted.delete('postgres');
    await this.postgresStarting.catch(() => undefined);
    await this.postgres?.stop();
  }

  /** For a process that is about to exit. The children end with it by themselves. */
  abandon(): void {
    this.postgres?.process?.kill('SIGINT');
  }

  private async startPostgres(): Promise<void> {
    const postgres = await EmbeddedPostgres.open({ folder: join(this.dataDir, 'postgres') });
    this.postgres = postgres;
    this.settings.DATABASE_URL = postgres.url;
    void this.keepUp(
      'postgres',
      async () => (postgres.process ? (await once(postgres.process, 'exit')).join('') : 'a crash'),
      () => (this.postgresStarting = postgres.start()),
    );
  }

  private async startChild(role: Role): Promise<Ready> {
    const ready = await this.children[role].start(this.settings);
    void this.keepUp(
      role,
      () => this.children[role].ended,
      () => (this.children[role] = new Child(role)).start(this.settings),
    );
    return ready;
  }

  private async keepUp(
    part: Role | 'postgres',
    ended: () => Promise<string>,
    restart: () => Promise<unknown>,
  ): Promise<void> {
    let problem = `ended (${await ended()})`;
    for (let waitMs = FIRST_RETRY_MS; this.wanted.has(part);) {
      this.warn(`${part} ${problem}. Starting it again.`);
      await sleep(waitMs);
      if (!this.wanted.has(part)) return;
      const startedAt = performance.now();
      problem = await restart().then(
        async () => `ended (${await ended()})`,
        (error: unknown) => `could not start (${messageOf(error)})`,
      );
      const hadRecovered = performance.now() - startedAt > LAST_RETRY_MS;
      waitMs = hadRecovered ? FIRST_RETRY_MS : Math.min(waitMs * 2, LAST_RETRY_MS);
    }
  }
}
