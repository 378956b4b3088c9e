import { z } from 'zod';
import { MAX_NODES } from '#core/graph/validate.js';
import { isTimeZone } from '#connectors/times/zones.js';
import { timestamps, UNKNOWN_ZONE } from '#connectors/times/timestamps.js';
import { KEY_GROUPS } from '#core/graph/plan.js';
import { SINKS, SOURCES, type Connector } from './connectors.js';
import { compileExpression, MAX_EXPRESSION_LENGTH } from './expression.js';
import { builds, comment, duration, fieldName, name } from './settings.js';
import { aggregatesSchema, windowSchema } from './window-node.js';

const common = {
  id: name.describe('Names the node. An upgrade keeps the state of a node whose id is the same.'),
  description: comment,
};
const input = z
  .string()
  .describe('The id of the node that is read, or "ID.late" for the late events of a window.');
const expression = z.string().min(1).max(MAX_EXPRESSION_LENGTH).superRefine(builds(compileExpression));

const timestamp = z
  .strictObject({
    field: fieldName.describe("The field that holds the event's time."),
    unit: z
      .enum(['s', 'ms', 'us', 'ns'])
      .optional()
      .describe('Of numbers since 1970. By default the one that gives a time from 1990 to 2100.'),
    format: z
      .string()
      .max(200)
      .optional()
      .describe('Such as "dd/MM/yyyy HH:mm:ss". ISO 8601, RFC 2822 and web-log times need none.'),
    timeZone: z
      .string()
      .refine(isTimeZone, `This is no time zone. ${UNKNOWN_ZONE}`)
      .optional()
      .describe('Of times that name none. By default UTC.'),
    dateOrder: z
      .enum(['day-first', 'month-first'])
      .optional()
      .describe('Of dates such as 01/02/2026, where the data does not settle it.'),
  })
  .superRefine(builds(({ field, ...options }) => timestamps.field(field, options)));

const watermarks = z.strictObject({
  maxOutOfOrderness: duration().default('0s').describe('How long to wait for events that come out of order.'),
  idleness: duration(1)
    .optional()
    .describe('Goes on without a partition that has been silent for this long.'),
  quietAdvance: duration(1)
    .optional()
    .describe('Moves event time on by the clock once the stream has been quiet for this long.'),
  alignment: z
    .strictObject({
      group: name.describe('Sources with the same group are aligned with each other.'),
      maxDrift: duration(1).describe('How far a partition may be ahead of the slowest before it is paused.'),
    })
    .optional()
    .describe('Keeps a fast partition from running away.'),
  periodic: z
    .boolean()
    .optional()
    .describe('Advances at each watermarkInterval, as Flink does, instead of after every event.'),
});

/** What every source has, whatever its connector. */
export const sourceBase = z.looseObject({
  ...common,
  type: z.literal('source').describe('Reads records.'),
  timestamp: timestamp.optional().describe('Where event time comes from.'),
  watermarks: watermarks
    .optional()
    .describe('When event time is taken to have passed. With a timestamp, by default at once.'),
  maxAhead: z
    .union([duration(), z.literal(false)], { error: 'Give a duration such as "1h", or false.' })
    .optional()
    .describe('A live event further ahead of the clock than this is a dead letter. By default 1h.'),
});

export const sinkBase = z.looseObject({
  ...common,
  type: z.literal('sink').describe('Writes records.'),
  input,
});

type WithConnector<Base extends z.ZodObject> = z.output<Base> & { connector: string };

function withConnectors<Base extends z.ZodObject>(
  base: Base,
  connectors: Readonly<Record<string, Connector<unknown>>>,
): z.ZodType<WithConnector<Base>> & z.core.$ZodTypeDiscriminable {
  const [first, ...rest] = Object.entries(connectors).map(([connector, { summary, options }]) =>
    z.strictObject({ ...base.shape, connector: z.literal(connector).describe(summary), ...options.shape }),
  );
  return z.discriminatedUnion('connector', [first!, ...rest]) as never;
}

const nodeSchema = z.discriminatedUnion('type', [
  withConnectors(sourceBase, SOURCES),
  z.strictObject({
    ...common,
    type: z.literal('filter').describe('Passes on the records for which an expression is true.'),
    input,
    where: expression.describe('Such as: status >= 500 and method == "GET".'),
  }),
  z.strictObject({
    ...common,
    type: z.literal('map').describe('Computes fields, and drops others.'),
    input,
    set: z
      .record(z.string(), expression)
      .optional()
      .describe('Fields to add or replace, each with an expression over the input record.'),
    keep: z.array(fieldName).optional().describe("The input's fields that are kept. By default all."),
  }),
  z.strictObject({
    ...common,
    type: z.literal('union').describe('Joins several streams into one.'),
    inputs: z.array(input).min(2).describe('The ids of the nodes that are read.'),
  }),
  z.strictObject({
    ...common,
    type: z.literal('window').describe('Aggregates records by key and window.'),
    input,
    keyBy: z
      .union([fieldName, z.array(fieldName).min(1)], { error: "Give a field's name, or a list of them." })
      .optional()
      .describe('The field or fields to group by. Without it, the window is over the whole stream.'),
    window: windowSchema,
    allowedLateness: duration()
      .optional()
      .describe('How long after its end a window still takes events, and gives a corrected row for each.'),
    earlyResults: duration(1)
      .optional()
      .describe('Also gives a row at this interval while the window is open.'),
    discardLate: z
      .boolean()
      .optional()
      .describe("Drops late events, instead of keeping them in the job's late topic."),
    aggregates: aggregatesSchema,
  }),
  withConnectors(sinkBase, SINKS),
]);

export const jobSchema = z.strictObject({
  $schema: z.string().optional().describe('For editors.'),
  name: name.describe('Unique among the jobs that are not finished.'),
  description: comment,
  parallelism: z
    .int()
    .min(1)
    .max(KEY_GROUPS)
    .optional()
    .describe('How many slots run the job. By default 1.'),
  time: z
    .enum(['event', 'ingestion', 'processing'])
    .optional()
    .describe(
      "What windows go by: the records' timestamps (the default), their time of arrival, or the clock.",
    ),
  mode: z
    .enum(['streaming', 'batch'])
    .optional()
    .describe('In batch mode, for input that ends, windows fire only at the end and nothing is late.'),
  onError: z
    .enum(['dead-letter', 'fail'])
    .optional()
    .describe('Whether a bad record becomes a dead letter (the default) or fails the job.'),
  checkpointInterval: duration(10)
    .optional()
    .describe('By default 1s. Output that is exactly once becomes visible at this pace.'),
  checkpointTimeout: duration(10)
    .optional()
    .describe('A checkpoint that takes longer restarts the job. By default 10m.'),
  watermarkInterval: duration(1)
    .optional()
    .describe('How often periodic watermarks are made and idleness is checked. By default 200ms.'),
  stallTimeout: duration(100)
    .optional()
    .describe('How long one step may run before it is taken for an endless loop. By default 1m.'),
  maxRestarts: z
    .int()
    .min(0)
    .max(1e9)
    .nullable()
    .optional()
    .describe('How many restarts in a row before the job fails. By default there is no limit.'),
  nodes: z.array(nodeSchema).max(MAX_NODES).describe('The sources, steps and sinks, in any order.'),
});

export type JsonJob = z.output<typeof jobSchema>;
export type JsonNode = JsonJob['nodes'][number];
export type NodeOf<Type extends JsonNode['type']> = Extract<JsonNode, { type: Type }>;
