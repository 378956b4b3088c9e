import { z } from 'zod';
import { KEY_GROUPS } from '#core/graph/plan.js';
import type { JobPlan } from '#core/graph/plan.js';

/*
 * `:id` is a job's id or its name. A name means the unfinished job that has it, or else the latest.
 * A request that got a 202 has been carried out when the job's `pending` is false.
 */

const time = z.iso.datetime();
const count = z.int().nonnegative();
const parallelism = z.int().min(1).max(KEY_GROUPS);
const flag = z.stringbool({ truthy: ['true'], falsy: ['false'] });

export const idSchema = z.string().regex(/^[0-9a-f]{32}$/, 'An id is 32 lower-case hex digits.');

export const jobRefSchema = z.string().min(1).max(200).describe("A job's id or its name.");

export const jobStateSchema = z
  .enum(['CREATED', 'RUNNING', 'RESTARTING', 'CANCELLING', 'SUSPENDED', 'FINISHED', 'CANCELED', 'FAILED'])
  .meta({ id: 'JobState', description: 'A SUSPENDED or FAILED job can be resumed.' });
export type JobState = z.infer<typeof jobStateSchema>;

export const failureSchema = z
  .object({
    at: time,
    attempt: count,
    cause: z.enum([
      'error',
      'stall',
      'out-of-memory',
      'crash',
      'exchange',
      'outage',
      'task-manager-lost',
      'start-timeout',
      'checkpoint-timeout',
    ]),
    message: z.string(),
    node: z.string().optional(),
    stack: z.string().optional(),
    taskManager: z.string().optional(),
  })
  .meta({ id: 'Failure' });
export type Failure = z.infer<typeof failureSchema>;

export const jobSchema = z
  .object({
    id: idSchema,
    name: z.string(),
    state: jobStateSchema,
    goal: z.enum(['run', 'suspend', 'drain', 'cancel']).describe('What was last asked of the job.'),
    pending: z.boolean().describe('Whether a request has yet to be carried out.'),
    parallelism: parallelism.describe('As asked for. `slots` has what is running.'),
    version: count.describe('Of the code. It starts at 1 and rises with an upgrade that has succeeded.'),
    attempt: count,
    restarts: count.describe('How many attempts ended in a failure and were followed by another.'),
    slots: z.array(z.object({ subtask: count, taskManager: z.string() })),
    waitingForSlots: z.object({ needed: count, free: count }).optional(),
    nextAttemptAt: time.optional().describe('While the job backs off after a failure.'),
    failure: failureSchema.optional().describe('The latest failure, until a checkpoint completes after it.'),
    upgrade: z
      .object({
        version: count,
        status: z.enum(['pending', 'done', 'rolled-back']),
        failure: failureSchema.optional(),
      })
      .optional()
      .describe('The latest upgrade. It is done once the new code has completed a checkpoint.'),
    lastCheckpoint: z.object({ id: count, completedAt: time }).optional(),
    createdAt: time,
    stateChangedAt: time,
    endedAt: time.optional(),
  })
  .meta({ id: 'Job' });
export type Job = z.infer<typeof jobSchema>;

const connectorSchema = z.object({
  connector: z.string(),
  target: z.string().optional(),
  settings: z.record(z.string(), z.unknown()).optional(),
});

const planShape = z
  .object({
    name: z.string(),
    settings: z.object({
      parallelism,
      checkpointIntervalMs: z.number(),
      checkpointTimeoutMs: z.number(),
      watermarkIntervalMs: z.number(),
      stallTimeoutMs: z.number(),
      maxRestarts: count.nullable(),
      mode: z.enum(['streaming', 'batch']),
      time: z.enum(['event', 'ingestion', 'processing']),
      onError: z.enum(['dead-letter', 'fail']),
    }),
    nodes: z.array(
      z.object({
        id: z.string(),
        type: z.string(),
        description: z.string(),
        inputs: z.array(
          z.object({
            node: z.string(),
            output: z.string().optional(),
            partitioning: z.enum(['forward', 'hash', 'rebalance']),
          }),
        ),
        state: z.string().optional(),
        connector: connectorSchema.optional(),
        bounded: z.boolean().optional(),
        watermarks: z
          .object({
            delayMs: z.number().optional(),
            idlenessMs: z.number().optional(),
            advancesWhenQuiet: z.boolean().optional(),
          })
          .optional(),
        window: z
          .object({
            time: z.enum(['event', 'processing', 'none']),
            allowedLatenessMs: z.number(),
            operator: z.string().describe('Which operator runs it, such as sliced, session or general.'),
            sizeMs: z.number().optional(),
            slideMs: z.number().optional(),
            offsetMs: z.number().optional(),
            gapMs: z.number().optional(),
          })
          .optional(),
      }),
    ),
  })
  .meta({ id: 'JobPlan' });
export const planSchema = planShape as z.ZodType<unknown> as z.ZodType<JobPlan>;

export const jobDetailSchema = jobSchema
  .extend({
    plan: planSchema,
    definition: z.unknown().optional().describe('A JSON job as it was submitted, with its secrets hidden.'),
  })
  .meta({ id: 'JobDetail' });
export type JobDetail = z.infer<typeof jobDetailSchema>;

export const jobsQuerySchema = z.object({
  state: jobStateSchema.optional(),
  limit: z.coerce.number().int().min(1).max(10_000).default(1000),
});
export type JobsQuery = z.infer<typeof jobsQuerySchema>;

export const jobListSchema = z.object({
  jobs: z.array(jobSchema).describe('Unfinished jobs first, then the newest first.'),
});
export type JobList = z.infer<typeof jobListSchema>;

export const submitQuerySchema = z.object({
  savepoint: idSchema.optional().describe('Starts the job with the state of this savepoint.'),
  allowLostState: flag.optional().describe('Starts although the job has no place for some of that state.'),
  resetWatermarks: flag.optional(),
});
export type SubmitQuery = z.infer<typeof submitQuerySchema>;

export const validationSchema = z.object({ plan: planSchema });
export type Validation = z.infer<typeof validationSchema>;

export const stopRequestSchema = z.strictObject({
  drain: z
    .boolean()
    .optional()
    .describe(
      'Reads what has arrived, fires every window and ends for good. Otherwise the job is suspended.',
    ),
});
export type StopRequest = z.infer<typeof stopRequestSchema>;

export const resumeRequestSchema = z.strictObject({ parallelism: parallelism.optional() });
export type ResumeRequest = z.infer<typeof resumeRequestSchema>;

export const rescaleRequestSchema = z.strictObject({ parallelism });
export type RescaleRequest = z.infer<typeof rescaleRequestSchema>;

export const upgradeRequestSchema = z.strictObject({
  job: z.record(z.string(), z.unknown()).describe('A JSON job or a bundle, with the same name.'),
  dryRun: z.boolean().optional(),
  allowLostState: z.boolean().optional().describe('Without it, an upgrade that loses state gets a 409.'),
  resetWatermarks: z.boolean().optional(),
});
export type UpgradeRequest = z.infer<typeof upgradeRequestSchema>;

export const upgradeSchema = z
  .object({
    kept: z.array(z.string()),
    added: z.array(z.string()),
    lost: z.array(z.object({ node: z.string(), reason: z.string() })),
    job: jobSchema,
  })
  .meta({ id: 'Upgrade' });
export type Upgrade = z.infer<typeof upgradeSchema>;

export const checkpointSchema = z
  .object({
    id: count,
    attempt: count,
    status: z.enum(['COMPLETED', 'FAILED']),
    triggeredAt: time,
    durationMs: count,
    stateBytes: count.describe('All that a restore would read.'),
    writtenBytes: count.describe('What this checkpoint added.'),
    failure: z.string().optional(),
  })
  .meta({ id: 'Checkpoint' });
export type Checkpoint = z.infer<typeof checkpointSchema>;

export const checkpointHistorySchema = z.object({
  counts: z.object({ completed: count, failed: count, restored: count }),
  checkpoints: z.array(checkpointSchema).describe('The latest 100, newest first.'),
});
export type CheckpointHistory = z.infer<typeof checkpointHistorySchema>;

export const restartHistorySchema = z.object({
  restarts: z.array(failureSchema).describe('The latest 100 failures, newest first.'),
});
export type RestartHistory = z.infer<typeof restartHistorySchema>;
