/**
 * What the server explains about a job. Times are epoch milliseconds throughout, as event time is. Figures come
 * from the slots' latest reports, about a second old, and are kept after the job has ended.
 */
import { z } from 'zod';

const time = z.number().describe('Epoch milliseconds.');
const count = z.number().nonnegative();
const share = z.number().min(0).max(1);
const anyJson = z.unknown();

export const watermarkSchema = z
  .union([z.number(), z.enum(['min', 'max'])])
  .describe('Epoch milliseconds, `min` before the first watermark, or `max` after the final one.');

const progress = {
  watermark: watermarkSchema,
  lagMs: z
    .number()
    .nullable()
    .describe('How far the watermark is behind the clock. Null for `min` and `max`.'),
};

const heldBy = z
  .object({ node: z.string(), subtask: count, partition: z.string().optional() })
  .nullable()
  .describe('The slowest input, followed upstream to where its watermark is made. Null if none is active.');

const span = z.object({ start: time, end: time });

/** GET /jobs/:id/watermarks */
export const watermarksSchema = z.object({
  now: time,
  ...progress,
  nodes: z.array(
    z.object({
      id: z.string(),
      type: z.string(),
      ...progress,
      idle: z.boolean(),
      heldBy,
      nextWindow: span.optional().describe('The earliest window that has yet to fire.'),
      subtasks: z.array(z.object({ subtask: count, ...progress, idle: z.boolean(), heldBy })),
      partitions: z
        .array(
          z.object({
            id: z.string(),
            subtask: count,
            ...progress,
            state: z.enum(['active', 'idle', 'paused', 'finished']).describe('`paused` is by alignment.'),
            records: count.describe('Read since the job last started.'),
            silentMs: count.describe('Since its last record, or else since it was found.'),
            backlog: z.boolean().describe('Whether there may be more to read right now.'),
            slowest: z.boolean().describe('Whether it holds back the watermark of its source.'),
            position: anyJson.optional(),
          }),
        )
        .describe('Empty unless the node is a source.'),
    }),
  ),
});
export type Watermarks = z.infer<typeof watermarksSchema>;

export const findingSchema = z.object({
  code: z.enum([
    'job-failed',
    'restart-loop',
    'no-free-slots',
    'not-reporting',
    'checkpoints-failing',
    'backpressure',
    'source-stalled',
    'no-input',
    'no-watermarks',
    'silent-partition',
    'waiting-for-event-time',
    'many-rejected',
    'many-late',
  ]),
  severity: z
    .enum(['info', 'warning', 'error'])
    .describe(
      '`info`: the job waits for input. `warning`: results are delayed or incomplete. `error`: none come.',
    ),
  node: z.string().nullable().describe('Null for a finding about the whole job.'),
  message: z.string(),
  remedy: z.string(),
});
export type Finding = z.infer<typeof findingSchema>;

/** GET /jobs/:id/diagnosis */
export const diagnosisSchema = z.object({
  findings: z.array(findingSchema).describe('The most severe first. Empty when all is well.'),
});
export type Diagnosis = z.infer<typeof diagnosisSchema>;

const rates = z
  .object({ in: count, out: count, late: count, rejected: count })
  .describe('Records a second, over the last few seconds.');

/** GET /jobs/:id/account */
export const jobAccountSchema = z.object({
  now: time,
  rates: rates.describe('Records a second: read by all sources, written by all sinks, late, and rejected.'),
  nodes: z.array(
    z.object({
      id: z.string(),
      type: z.string(),
      description: z.string(),
      account: z
        .object({
          in: count,
          passed: count.describe('Handed on, written, or given to a function of the job.'),
          counted: count.describe('Taken into a window or other state.'),
          filtered: count,
          late: count,
          rejected: count,
          out: count.describe('Emitted on the main output.'),
        })
        .describe('in = passed + counted + filtered + late + rejected, since the job was submitted.'),
      rates,
      busy: share.describe('The share of time that its busiest subtask spends working.'),
      backpressure: share.describe('The greatest share of time that a subtask waits for its output.'),
      ...progress,
      idle: z.boolean(),
      keys: count.optional().describe('How many keys it holds state for.'),
      lastRejection: z.string().optional(),
    }),
  ),
});
export type JobAccount = z.infer<typeof jobAccountSchema>;

/** GET /jobs/:id/advice */
export const adviceSchema = z.object({
  nodes: z.array(
    z.object({
      id: z.string().describe('An event-time window that has had events.'),
      delayMs: count.nullable().describe('The delay now set, if its sources all have the same fixed one.'),
      events: count,
      late: count.describe('How many were late.'),
      exact: z.boolean().describe('If false, the counts are upper bounds.'),
      keep99Ms: count.describe('The least delay that keeps 99% of the events.'),
      keep999Ms: count,
      keepAllMs: count,
      lateAt: z.array(z.object({ delayMs: count, late: count })),
    }),
  ),
});
export type Advice = z.infer<typeof adviceSchema>;

export const keysQuerySchema = z.object({
  key: z
    .string()
    .max(4096)
    .optional()
    .describe(
      'One key. It is looked up as text, and then as JSON: `7` finds "7" or 7, and `["a",1]` a tuple.',
    ),
  cursor: z.coerce.number().int().nonnegative().optional(),
  limit: z.coerce.number().int().min(1).max(200).default(50),
});
export type KeysQuery = z.infer<typeof keysQuerySchema>;

/** GET /jobs/:id/nodes/:node/keys. 409 unless the job is running. */
export const keysSchema = z.object({
  keys: z.array(
    z.object({
      key: anyJson,
      subtask: count,
      windows: z.array(z.object({ start: time.optional(), end: time.optional(), result: anyJson })),
      timers: z.array(z.object({ time, domain: z.enum(['event', 'processing']) })),
      state: z.record(z.string(), anyJson),
    }),
  ),
  cursor: count.optional().describe('Where the next page starts. Absent after the last.'),
});
export type Keys = z.infer<typeof keysSchema>;

/** GET /jobs/:id/nodes/:node/hot-keys */
export const hotKeysSchema = z.object({
  keys: z
    .array(z.object({ key: z.string(), events: count, share }))
    .describe('Up to 10, estimated from a sample of the events since the job last started.'),
});
export type HotKeys = z.infer<typeof hotKeysSchema>;

/** GET /jobs/:id/nodes/:node/timeline, for an event-time window. */
export const timelineSchema = z.object({
  now: time,
  node: z.string(),
  allowedLatenessMs: count,
  watermark: watermarkSchema,
  samples: z
    .array(
      z.object({
        key: z.string(),
        timestamp: time,
        arrival: time,
        watermark: watermarkSchema,
        late: z.boolean(),
      }),
    )
    .describe('Up to 1,000 of the latest events, in order of arrival. Those of a quiet job are kept.'),
  line: z
    .array(z.object({ at: time, watermark: time }))
    .describe('The steps by which the watermark rose, against arrival time.'),
  windows: z
    .array(
      span.extend({
        state: z
          .enum(['open', 'fired', 'closed'])
          .describe('`fired` still takes late events; `closed` does not.'),
        firedAt: time.optional().describe('Where the line reaches its end.'),
        closedAt: time.optional(),
        key: z.string().optional().describe('Of a session, which is drawn from the samples alone.'),
      }),
    )
    .describe('Up to 200 of the latest windows that hold a sample.'),
});
export type Timeline = z.infer<typeof timelineSchema>;

export const historyQuerySchema = z.object({
  range: z.enum(['5m', '15m', '1h', '6h', '1d', '7d']).default('15m'),
});
export type HistoryQuery = z.infer<typeof historyQuerySchema>;

/** GET /jobs/:id/history */
export const historySchema = z.object({
  from: time,
  to: time.describe('Now, or when the job was stopped or ended.'),
  stepMs: count,
  points: z
    .array(rates.extend({ at: time, lagMs: progress.lagMs }))
    .describe('Records a second. A step in which the job did not run has no point.'),
});
export type History = z.infer<typeof historySchema>;

export const logsQuerySchema = z.object({
  after: z.coerce
    .number()
    .int()
    .nonnegative()
    .optional()
    .describe('A `cursor`. Without it, the latest lines.'),
  kind: z.enum(['all', 'log', 'print']).default('all'),
  limit: z.coerce.number().int().min(1).max(1000).default(200),
});
export type LogsQuery = z.infer<typeof logsQuerySchema>;

/** GET /jobs/:id/logs */
export const logsSchema = z.object({
  lines: z.array(
    z.object({
      id: count,
      at: time,
      level: z
        .enum(['info', 'warn', 'error', 'notice', 'print'])
        .describe('A `notice` tells of something that was assumed, and `print` is printed output.'),
      attempt: count,
      subtask: count.nullable(),
      node: z.string().nullable(),
      message: z.string(),
    }),
  ),
  cursor: count.describe('Give it as `after` for the lines that follow.'),
});
export type Logs = z.infer<typeof logsSchema>;

/** GET /overview */
export const overviewSchema = z.object({
  now: time,
  jobs: z
    .array(
      z.object({
        id: z.string(),
        name: z.string(),
        state: z.string(),
        parallelism: count,
        createdAt: time,
        endedAt: time.nullable(),
        rates,
        ...progress,
        recentRates: z.array(count).describe('Records read a second, in steps of 2 s over the last minute.'),
        findings: z.array(findingSchema),
      }),
    )
    .describe('Every unfinished job and the latest 100 that have ended, the newest first.'),
});
export type Overview = z.infer<typeof overviewSchema>;

export const trialRequestSchema = z.strictObject({
  job: z.record(z.string(), anyJson).describe('A JSON job whose sources are topics.'),
  events: z.number().int().min(1).max(10_000).default(1000).describe('How many to read from each topic.'),
});
export type TrialRequest = z.infer<typeof trialRequestSchema>;

const excerpt = z.object({ total: count, first: z.array(anyJson).describe('Up to 200.') });

/** POST /trials. Nothing is stored and no sink is written. The input ends, so every window fires. */
export const trialSchema = z.object({
  sinks: z.array(excerpt.extend({ id: z.string() })),
  late: excerpt,
  deadLetters: excerpt,
  nodes: z.array(jobAccountSchema.shape.nodes.element.pick({ id: true, type: true, account: true })),
  advice: adviceSchema.shape.nodes,
  notices: z.array(z.string()),
  error: z.string().optional().describe('Why the job failed, if it did.'),
});
export type Trial = z.infer<typeof trialSchema>;
