import { type ChildProcessWithoutNullStreams, execFileSync, spawn } from 'node:child_process';
import { join } from 'node:path';
import { onCleanup } from './cleanup.js';
import { ROOT } from './folders.js';
import { waitFor } from './wait.js';

export const CLI = join(ROOT, 'dist', 'apps', 'cli', 'main.js');

export interface ProcessOptions {
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
}

/** The built `tidemark` command in a process of its own. It sees none of the developer's own settings. */
export class TidemarkProcess {
  readonly child: ChildProcessWithoutNullStreams;
  /** Resolves with the exit code, or `null` after a signal, when all output is in. */
  readonly exited: Promise<number | null>;
  stdout = '';
  stderr = '';

  constructor(args: readonly string[], { env, cwd }: ProcessOptions = {}) {
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(TIDEMARK_|DATABASE_URL$|REDIS_URL$|FORCE_COLOR$)/.test(name),
    );
    this.child = spawn(process.execPath, [CLI, ...args], {
      cwd,
      env: { ...Object.fromEntries(inherited), ...env },
    });
    this.child.stdout.setEncoding('utf8').on('data', (text: string) => (this.stdout += text));
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => (this.stderr += text));
    this.child.stdin.on('error', () => undefined);
    this.exited = new Promise((resolve) => this.child.once('close', resolve));
    onCleanup(() => this.killAll());
  }

  get pid(): number {
    return this.child.pid!;
  }

  get output(): string {
    return this.stdout + this.stderr;
  }

  get isRunning(): boolean {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  /** Signals this process alone, and resolves when it has ended. */
  kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<number | null> {
    this.child.kill(signal);
    return this.exited;
  }

  /** `kill -9` for it and all that it started. */
  async killAll(): Promise<void> {
    if (!this.isRunning) return;
    signalAll(this.family(), 'SIGKILL');
    await this.exited;
  }

  /** Its own process id and those of its descendants. */
  family(): number[] {
    return [this.pid, ...descendantsOf(this.pid).map(({ pid }) => pid)];
  }

  /** Throws with the output if the process ends before the condition holds. */
  async waitUntil(what: string, condition: () => unknown): Promise<void> {
    await waitFor(what, async () => !this.isRunning || (await condition())).catch((cause: unknown) => {
      throw new Error(`No sign of ${what}:\n${this.output}`, { cause });
    });
    if (!this.isRunning)
      throw new Error(`It ended with ${await this.exited} before ${what}:\n${this.output}`);
  }
}

export async function runCli(
  args: readonly string[],
  options: ProcessOptions & { readonly input?: string | Uint8Array } = {},
): Promise<{ code: number | null; stdout: string; stderr: string }> {
  const run = new TidemarkProcess(args, options);
  run.child.stdin.end(options.input);
  const code = await run.exited;
  return { code, stdout: run.stdout, stderr: run.stderr };
}

export interface ProcessInfo {
  readonly pid: number;
  readonly parent: number;
  readonly residentBytes: number;
  readonly command: string;
}

/** All living processes. One that has ended and only waits for its parent is left out. */
export function listProcesses(): ProcessInfo[] {
  const table = execFileSync('ps', ['-ww', '-A', '-o', 'pid=,ppid=,rss=,stat=,command='], {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  return [...table.matchAll(/^ *(\d+) +(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm)].map(
    ([, pid, parent, rss, command]) => ({
      pid: Number(pid),
      parent: Number(parent),
      residentBytes: Number(rss) * 1024,
      command: command!,
    }),
  );
}

export function descendantsOf(ancestor: number, all = listProcesses()): ProcessInfo[] {
  return all
    .filter(({ parent }) => parent === ancestor)
    .flatMap((child) => [child, ...descendantsOf(child.pid, all)]);
}

/** Passes over those that have ended. */
export function signalAll(pids: readonly number[], signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  }
}

export async function waitUntilEnded(pids: readonly number[]): Promise<void> {
  await waitFor(
    `the end of ${pids.join(', ')}`,
    () => !listProcesses().some(({ pid }) => pids.includes(pid)),
  );
}
