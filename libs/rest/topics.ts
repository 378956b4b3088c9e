import { z } from 'zod';
import { TOPIC_NAME, TOPIC_NAME_RULE } from '#core/connector/topic-names.js';
import { parseDuration } from '#core/time/duration.js';

export const MAX_PARTITIONS = 256;

/** The rule is published in words, as tools that read OpenAPI do not all know Unicode classes in a pattern. */
export const topicNameSchema = z
  .string()
  .refine((name) => TOPIC_NAME.test(name), TOPIC_NAME_RULE)
  .meta({ description: TOPIC_NAME_RULE, minLength: 1, maxLength: 200 });

const duration = z
  .union([z.int().min(1), z.string().regex(/^\d+(\.\d+)? ?(ms|s|m|h|d)$/)], 'Give a duration such as "7d"')
  .refine((value) => (parseDuration(value) ?? 0) > 0, 'Give a duration such as "7d"');

const fieldName = z.string().min(1).max(200);

/** `PUT /topics/:name` creates a topic, or changes the settings that are given. */
export const topicSettingsSchema = z
  .strictObject({
    partitions: z
      .int()
      .min(1)
      .max(MAX_PARTITIONS)
      .optional()
      .describe('1 by default. Fixed once it is created.'),
    keyField: fieldName.optional().describe("The field that chooses an event's partition. `key` by default."),
    retention: z
      .strictObject({
        maxAge: duration.nullable().optional().describe('`7d` by default. `null` keeps events for ever.'),
        maxBytes: z.int().min(1).nullable().optional().describe('Of all partitions. `null` is no limit.'),
      })
      .optional(),
  })
  .meta({ id: 'TopicSettings' });
export type TopicSettings = z.infer<typeof topicSettingsSchema>;

/** `POST /topics` */
export const createTopicSchema = topicSettingsSchema
  .extend({ name: topicNameSchema })
  .meta({ id: 'CreateTopic' });
export type CreateTopic = z.infer<typeof createTopicSchema>;

/** `GET /topics/:name` */
export const topicSchema = z
  .object({
    name: z.string(),
    partitions: z.int(),
    keyField: z.string(),
    retention: z.object({ maxAge: z.string().nullable(), maxBytes: z.int().nullable() }),
    events: z.int().describe('How many it holds now.'),
    bytes: z.int(),
    offsets: z
      .array(z.object({ partition: z.int(), start: z.int(), end: z.int() }))
      .describe('Each partition holds the events from `start` up to, but without, `end`.'),
    jobs: z
      .array(z.object({ id: z.string(), name: z.string() }))
      .describe('The unfinished jobs that use it.'),
    createdAt: z.iso.datetime(),
    lastAppendAt: z.iso.datetime().nullable(),
  })
  .meta({ id: 'Topic' });
export type TopicInfo = z.infer<typeof topicSchema>;

/** `GET /topics` */
export const topicListSchema = z.object({ topics: z.array(topicSchema) }).meta({ id: 'TopicList' });
export type TopicList = z.infer<typeof topicListSchema>;

/** `POST /topics/:name/events`: how to read a body that does not speak for itself. */
export const bodyOptionsSchema = z.object({
  format: z.enum(['csv', 'tsv', 'jsonl', 'json', 'lines']).optional(),
  encoding: z.string().max(50).optional().describe('Such as `windows-1251`.'),
  separator: z.string().length(1).optional(),
  decimal: z.enum(['.', ',']).optional(),
  header: z.enum(['true', 'false']).optional().describe('Whether the first row names the columns.'),
  skipLines: z.coerce.number().int().min(0).max(1000).optional(),
  columns: z.string().optional().describe('Their names, where there is no header: `at,url,user`.'),
  types: z.string().optional().describe('Fixes the type of some columns: `zip:text,price:number`.'),
});
export type BodyOptions = z.infer<typeof bodyOptionsSchema>;

/** `POST /topics/:name/events`: where the events go. */
export const appendQuerySchema = z.object({
  keyField: fieldName.optional().describe("In place of the topic's own."),
  partition: z.coerce
    .number()
    .int()
    .min(0)
    .max(MAX_PARTITIONS - 1)
    .optional()
    .describe('Sends every event to this partition, whatever its key.'),
});
export type AppendQuery = z.infer<typeof appendQuerySchema>;

export const appendResultSchema = z
  .object({
    topic: z.string(),
    count: z.int().describe('How many events the request holds. All of them are durable.'),
    duplicate: z.boolean().describe('Whether an earlier request with this Idempotency-Key had stored them.'),
    notices: z.array(z.string()).optional().describe('What was assumed in reading the body.'),
  })
  .meta({ id: 'AppendResult' });
export type AppendResult = z.infer<typeof appendResultSchema>;

/** `GET /topics/:name/events` */
export const readQuerySchema = z.object({
  cursor: z
    .string()
    .max(8192)
    .optional()
    .describe('From an earlier answer or event: reading goes on after it.'),
  limit: z.coerce.number().int().min(1).optional().describe('1,000 by default. A page has at most 10,000.'),
  last: z.coerce
    .number()
    .int()
    .min(0)
    .max(10_000)
    .optional()
    .describe('Without a cursor, starts this many events before the end. 0 gives only what comes next.'),
  order: z.enum(['oldest', 'newest']).optional().describe('`newest` pages backwards from the end.'),
});
export type ReadQuery = z.infer<typeof readQuerySchema>;

/** An item of a page. In a live tail it is a message's `data`, and the cursor after it is the message's `id`. */
export const topicEventSchema = z
  .object({ value: z.unknown(), partition: z.int(), offset: z.int(), appendedAt: z.iso.datetime() })
  .meta({ id: 'TopicEvent' });
export type TopicEvent<T = unknown> = Omit<z.infer<typeof topicEventSchema>, 'value'> & { value: T };

export const eventPageSchema = z
  .object({ events: z.array(topicEventSchema).describe('Empty at the end.'), cursor: z.string() })
  .meta({ id: 'EventPage' });
export interface EventPage<T = unknown> {
  events: TopicEvent<T>[];
  cursor: string;
}

/** `GET /topics/:name/download` */
export const downloadQuerySchema = z.object({ format: z.enum(['jsonl', 'csv']).default('jsonl') });
export type DownloadQuery = z.infer<typeof downloadQuerySchema>;
