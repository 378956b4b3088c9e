import { fork } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { JobError } from '#core/errors.js';
import type { JobPlan } from '#core/graph/plan.js';
import { type Bundle, workingFolder } from './bundle.js';
import { loadBundle } from './load-bundle.js';

export interface PlanningLimits {
  readonly timeoutMs: number;
  readonly memoryMb: number;
}

export interface PlanningRequest {
  readonly bundle: Bundle;
  readonly limits: PlanningLimits;
}

export type PlanningAnswer =
  | { readonly type: 'planned'; readonly plan: JobPlan }
  | { readonly type: 'refused'; readonly message: string }
  | { readonly type: 'out-of-memory' };

const LIMITS: PlanningLimits = { timeoutMs: 30_000, memoryMb: 512 };
const inTurn = pLimit(2);

/**
 * Finds a job's plan without running a user's code in this process: a module is loaded by a child that is then
 * killed. That guards against accidents, and is no sandbox. A mistake in the job is a `JobError`.
 */
export async function planBundle(bundle: Bundle, limits = LIMITS): Promise<JobPlan> {
  if (bundle.kind === 'json') return (await loadBundle(bundle))().plan;
  return inTurn(planInChild, { bundle, limits });
}

async function planInChild(request: PlanningRequest): Promise<JobPlan> {
  const { timeoutMs, memoryMb } = request.limits;
  // A child that is killed while it loads cannot remove its own temporary files.
  const scratch = await mkdtemp(join(tmpdir(), 'tidemark-plan-'));
  const child = fork(createRequire(import.meta.url).resolve('#jobfile/planner-process.js'), {
    cwd: workingFolder(request.bundle),
    env: { ...process.env, TMPDIR: scratch },
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<JobPlan>((resolve, reject) => {
      const refuse = (what: string): void =>
        reject(
          new JobError(
            `Loading the job ${what}. Its top level and defineJob's function only describe the job: move the work into a source or a step.`,
          ),
        );
      timer = setTimeout(() => refuse(`took more than ${timeoutMs / 1000} s`), timeoutMs);
      child.on('error', reject);
      child.on('close', (code, signal) => refuse(`ended its process (${signal ?? `exit code ${code}`})`));
      child.on('message', (answer: PlanningAnswer) => {
        if (answer.type === 'planned') resolve(answer.plan);
        else if (answer.type === 'refused') reject(new JobError(answer.message));
        else refuse(`took more than ${memoryMb} MB of memory`);
      });
      child.send(request);
    });
  } finally {
    clearTimeout(timer);
    child.kill('SIGKILL');
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}
