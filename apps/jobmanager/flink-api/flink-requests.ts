import { z } from 'zod';
import { idSchema } from '#rest/jobs.js';

// Flink's clients send null for what is unset, and fields that mean nothing here, such as the folder to write to.

export const savepointTriggerSchema = z
  .object({ 'cancel-job': z.boolean().nullish(), triggerId: idSchema.nullish() })
  .default({});
export type SavepointTrigger = z.infer<typeof savepointTriggerSchema>;

export const stopTriggerSchema = z
  .object({ drain: z.boolean().nullish(), triggerId: idSchema.nullish() })
  .default({});
export type StopTrigger = z.infer<typeof stopTriggerSchema>;

export const terminationSchema = z.object({
  mode: z
    .string()
    .regex(/^cancel$/i, 'The only mode is "cancel". To stop a job, post to /jobs/:id/stop.')
    .optional(),
});
export type Termination = z.infer<typeof terminationSchema>;
