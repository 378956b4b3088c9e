import { z } from 'zod';

// GET /cluster   200 cluster

const count = z.int().nonnegative();

export const taskManagerSchema = z
  .object({
    id: z.string(),
    host: z.string(),
    pid: count,
    state: z
      .enum(['active', 'leaving'])
      .describe('One that is leaving hands its jobs over, and takes no more.'),
    slots: count,
    freeSlots: count,
    cpus: count,
    memoryBytes: count,
    jobs: z.array(z.object({ id: z.string(), name: z.string(), slots: count })),
    startedAt: z.iso.datetime(),
    heartbeatAt: z.iso.datetime(),
  })
  .meta({ id: 'TaskManager' });
export type TaskManager = z.infer<typeof taskManagerSchema>;

export const clusterSchema = z
  .object({
    leader: z
      .object({ id: z.string(), host: z.string(), pid: count, since: z.iso.datetime() })
      .optional()
      .describe('The job manager that schedules jobs. Absent until a standby has taken over.'),
    slots: count,
    freeSlots: count,
    taskManagers: z.array(taskManagerSchema),
  })
  .meta({ id: 'Cluster' });
export type Cluster = z.infer<typeof clusterSchema>;
