import type { EntitySchema, ObjectType } from 'typeorm';
import { AuditEntry } from '../access/audit-entry.entity.js';
import { Token } from '../access/token.entity.js';
import { SavepointEntity } from '../checkpoints/savepoint.entity.js';
import {
  CheckpointHistoryEntity,
  JobEntity,
  JobFailureEntity,
  JobVersionEntity,
} from '../jobs/job.entity.js';

export const ENTITIES: (ObjectType<unknown> | EntitySchema)[] = [
  AuditEntry,
  Token,
  JobEntity,
  JobVersionEntity,
  JobFailureEntity,
  CheckpointHistoryEntity,
  SavepointEntity,
];
