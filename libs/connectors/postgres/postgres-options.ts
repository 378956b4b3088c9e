import { z } from 'zod';
import { retryForOption } from '../network/options.js';
import { urlOption } from '../secrets/secret-options.js';

export const postgresSinkOptions = z.strictObject({
  url: urlOption(['postgres', 'postgresql']).describe('The database, as a connection URL'),
  table: z
    .string()
    .regex(/^[^.\0]+(\.[^.\0]+)?$/, 'Give "table" or "schema.table"')
    .refine((table) => table.split('.').every((name) => Buffer.byteLength(name) <= 63), {
      error: 'A name in Postgres has at most 63 bytes',
    })
    .describe('"table" or "schema.table", in its exact case'),
  mode: z
    .enum(['append', 'upsert'])
    .default('append')
    .describe('"upsert" keeps only the latest row of each key and window'),
  primaryKey: z
    .array(z.string().min(1))
    .min(1)
    .optional()
    .describe('The fields that identify a row in an upsert. By default key, windowStart and windowEnd'),
  createTable: z.boolean().default(true).describe('Whether a missing table is created from the rows'),
  retryFor: retryForOption,
});

export type PostgresSinkOptions = z.input<typeof postgresSinkOptions>;
export type PostgresSinkSettings = z.output<typeof postgresSinkOptions>;
