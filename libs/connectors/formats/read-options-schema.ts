import { z } from 'zod';
import { isEncoding } from './encodings.js';
import { MAX_COLUMNS } from './limits.js';
import { SEPARATOR, SEPARATOR_RULE, type MessageOptions, type ReadOptions } from './read-options.js';

const shared = {
  encoding: z
    .string()
    .refine(isEncoding, 'This is no known encoding. Give one such as "utf-8", "windows-1252" or "shift_jis".')
    .optional()
    .describe('Such as "windows-1251" or "shift_jis". By default UTF-8, or what a byte-order mark says.'),
  separator: z
    .string()
    .regex(SEPARATOR, SEPARATOR_RULE)
    .optional()
    .describe('CSV: the character between cells. By default it is found.'),
  columns: z
    .array(z.string().min(1))
    .min(1)
    .max(MAX_COLUMNS)
    .optional()
    .describe('CSV: the names of the columns, where there is no header.'),
  types: z
    .record(z.string(), z.enum(['text', 'number', 'boolean']))
    .optional()
    .describe('CSV: fixes the type of some columns, as in { "zip": "text" }.'),
  decimal: z.enum(['.', ',']).optional().describe('CSV: the decimal mark. By default it is found.'),
  missing: z
    .array(z.string())
    .optional()
    .describe(
      'CSV: what stands for no value, beside an empty cell. By default NA, N/A, NaN, NULL and the like.',
    ),
  padShortRows: z
    .boolean()
    .optional()
    .describe('CSV: takes a row with too few cells to lack its last values, instead of rejecting it.'),
};

export const readOptionsSchema = z.strictObject({
  format: z
    .enum(['csv', 'tsv', 'jsonl', 'json', 'lines'])
    .optional()
    .describe('By default it is found from the content and the name.'),
  ...shared,
  skipLines: z.int().min(0).max(1000).optional().describe('CSV: how many lines stand above the table.'),
  header: z
    .boolean()
    .optional()
    .describe('CSV: whether the first row names the columns. By default it is found.'),
}) satisfies z.ZodType<ReadOptions>;

export const messageOptionsSchema = z.strictObject({
  format: z
    .enum(['json', 'text', 'csv'])
    .optional()
    .describe(
      'By default CSV if "columns" is given, JSON for a message that starts with { or [, and else text.',
    ),
  ...shared,
}) satisfies z.ZodType<MessageOptions>;
