import { type ChildProcess, fork } from 'node:child_process';
import { JobError } from '#core/errors.js';
import type { Role } from './roles.js';

export type ToChild =
  { readonly type: 'start'; readonly settings: NodeJS.ProcessEnv } | { readonly type: 'stop' };

/** Only a job manager has the fields. */
export interface Ready {
  readonly type: 'ready';
  readonly url?: string;
  readonly token?: string;
  readonly signInLink?: string;
}

export type FromChild = Ready | { readonly type: 'refused'; readonly reason: string };

/** Longer than a task manager waits for its jobs to be taken over. */
const STOP_MS = 30_000;

/** A server in a process of its own. It loads its code at once, while what it depends on is still starting. */
export class Child {
  /** Resolves with the signal or the exit code. */
  readonly ended: Promise<string>;
  private readonly process: ChildProcess;

  constructor(private readonly role: Role) {
    this.process = fork(new URL('child-main.js', import.meta.url), [role], {
      execArgv: [],
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      // Out of the reach of Ctrl-C.
      detached: true,
    });
    this.ended = new Promise((resolve) => {
      this.process.once('exit', (code, signal) => resolve(signal ?? `code ${code}`));
      this.process.on('error', (error) => resolve(error.message));
    });
  }

  /** `settings` go on top of this process's environment. */
  async start(settings: NodeJS.ProcessEnv): Promise<Ready> {
    this.send({ type: 'start', settings });
    const answer = await Promise.race([
      new Promise<FromChild>((resolve) => this.process.once('message', resolve)),
      this.ended.then((how) => ({ type: 'refused', reason: `The ${this.role} ended with ${how}.` }) as const),
    ]);
    if (answer.type === 'ready') return answer;
    this.process.kill('SIGKILL');
    throw new JobError(answer.reason);
  }

  async stop(): Promise<void> {
    this.send({ type: 'stop' });
    const timer = setTimeout(() => this.process.kill('SIGKILL'), STOP_MS);
    await this.ended;
    clearTimeout(timer);
  }

  private send(message: ToChild): void {
    // An error means that the process has ended, which `ended` tells.
    this.process.send(message, () => undefined);
  }
}
