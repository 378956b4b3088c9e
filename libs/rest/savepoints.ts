import { z } from 'zod';
import { idSchema } from './jobs.js';

export const savepointRequestSchema = z.strictObject({
  label: z
    .string()
    .regex(/^\P{C}{1,200}$/u, 'A label is 1 to 200 printable characters.')
    .optional(),
});
export type SavepointRequest = z.infer<typeof savepointRequestSchema>;

export const savepointSchema = z
  .object({
    id: idSchema,
    status: z.enum(['IN_PROGRESS', 'COMPLETED', 'FAILED']),
    label: z.string().optional(),
    jobId: idSchema.describe('The job that it was taken of. A savepoint outlives its job.'),
    jobName: z.string(),
    checkpoint: z.int().optional(),
    stateBytes: z.int().optional(),
    failure: z.string().optional(),
    createdAt: z.iso.datetime(),
  })
  .meta({ id: 'Savepoint' });
export type Savepoint = z.infer<typeof savepointSchema>;

export const savepointListSchema = z.object({
  savepoints: z.array(savepointSchema).describe('The latest 1,000, newest first.'),
});
export type SavepointList = z.infer<typeof savepointListSchema>;
