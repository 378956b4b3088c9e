import type { EntitySchema, ObjectType } from 'typeorm';
import { AuditEntry } from '../access/audit-entry.entity.js';
import { Token } from '../access/token.entity.js';

export const ENTITIES: (ObjectType<unknown> | EntitySchema)[] = [
  AuditEntry,
  Token,
];
