import { z } from 'zod';
import { field } from '#connectors/fields/field.js';
import { aggregates, windows, type Aggregate, type WindowAssigner } from '#sdk/index.js';
import { builds, duration, fieldName } from './settings.js';
import { composed, numberOf } from './values.js';

const time = z
  .enum(['event', 'processing'])
  .optional()
  .describe("Goes by the records' timestamps or by the clock. By default as the job does.");
const offset = duration(-Infinity)
  .optional()
  .describe('Shifts where windows start, which is otherwise counted from 1970 in UTC.');
const size = duration(1).describe('How long each window is.');

const shapes = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('tumbling').describe('Windows of one size, end to end.'),
    size,
    offset,
    time,
  }),
  z.strictObject({
    type: z.literal('sliding').describe('Windows of one size that overlap.'),
    size,
    slide: duration(1).describe('How often a window starts.'),
    offset,
    time,
  }),
  z.strictObject({
    type: z.literal('session').describe("Windows that last as long as a key's events keep coming."),
    gap: duration(1).describe('The silence that ends a session.'),
    time,
  }),
  z.strictObject({
    type: z.literal('count').describe('Windows of a number of events.'),
    size: z.int().min(1).describe('How many events a window has.'),
    slide: z.int().min(1).optional().describe('After how many events a row is given. By default the size.'),
  }),
  z.strictObject({
    type: z.literal('calendar').describe('The hours, days, weeks or months of a time zone.'),
    unit: z.enum(['hour', 'day', 'week', 'month']).describe('Weeks start on Monday.'),
    timeZone: z.string().default('UTC').describe('Such as "Europe/Berlin".'),
  }),
]);

export const windowSchema = shapes
  .superRefine(builds(toAssigner))
  .describe('How events are grouped in time.');

export function toAssigner(window: z.output<typeof shapes>): WindowAssigner<unknown> {
  switch (window.type) {
    case 'tumbling':
      return windows.tumbling(window.size, { offset: window.offset, time: window.time });
    case 'sliding':
      return windows.sliding(window.size, window.slide, { offset: window.offset, time: window.time });
    case 'session':
      return windows.session(window.gap, { time: window.time });
    case 'count':
      return windows.count(window.size, window.slide);
    case 'calendar':
      return windows.calendar(window.unit, window.timeZone);
  }
}

const ofField = fieldName.describe('The field that is aggregated. A missing value is skipped.');

const aggregateSchema = z.discriminatedUnion('fn', [
  z.strictObject({
    fn: z.literal('count').describe('The number of events.'),
    field: fieldName.optional().describe('Counts only events in which this field has a value.'),
  }),
  z.strictObject({
    fn: z.enum(['sum', 'min', 'max', 'avg']).describe('Of numbers. null if there was none.'),
    field: ofField,
  }),
  z.strictObject({
    fn: z.enum(['first', 'last']).describe('The value of the earliest or the latest event.'),
    field: ofField,
  }),
  z.strictObject({
    fn: z.enum(['minBy', 'maxBy']).describe('The whole record with the least or the greatest number.'),
    field: ofField,
  }),
  z.strictObject({
    fn: z
      .enum(['countDistinct', 'approxCountDistinct'])
      .describe('How many different values there are: exactly, or with a standard error of 1.6%.'),
    field: ofField,
  }),
  z.strictObject({
    fn: z.literal('percentile').describe('An exact, interpolated percentile.'),
    field: ofField,
    percentile: z.number().min(0).max(100).describe('From 0 to 100. The median is 50.'),
  }),
  z.strictObject({
    fn: z.literal('topN').describe('The records with the greatest numbers, greatest first.'),
    field: ofField,
    n: z.int().min(1).describe('How many records.'),
  }),
]);

export const aggregatesSchema = z
  .record(z.string(), aggregateSchema)
  .refine(
    (named) => Object.keys(named).length > 0,
    'Name at least one aggregate, as in { "events": { "fn": "count" } }.',
  )
  .describe('What each row holds, by name.');

export function toAggregate(aggregate: z.output<typeof aggregateSchema>): Aggregate<unknown, unknown> {
  switch (aggregate.fn) {
    case 'count':
      return aggregates.count(aggregate.field === undefined ? undefined : field(aggregate.field));
    case 'sum':
    case 'min':
    case 'max':
    case 'avg':
    case 'minBy':
    case 'maxBy':
      return aggregates[aggregate.fn](numberOf(aggregate.field));
    case 'first':
    case 'last':
      return aggregates[aggregate.fn](field(aggregate.field));
    case 'countDistinct':
    case 'approxCountDistinct': {
      const read = field(aggregate.field);
      return aggregates[aggregate.fn]((record) => composed(read(record)));
    }
    case 'percentile':
      return aggregates.percentile(numberOf(aggregate.field), aggregate.percentile);
    case 'topN':
      return aggregates.topN(aggregate.n, numberOf(aggregate.field));
  }
}
