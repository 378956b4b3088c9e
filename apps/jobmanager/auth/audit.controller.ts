import { Controller, Get, Query } from '@nestjs/common';
import { auditLogSchema, auditQuerySchema, type AuditLog, type AuditQuery } from '#rest/access.js';
import { Answers } from '../http/answers.js';
import { Access } from './access.js';
import { AuditService } from './audit.service.js';

@Controller('api/v1/audit')
export class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Get()
  @Access('admin')
  @Answers(200, auditLogSchema, 'Says who did what to jobs, topics and tokens')
  list(@Query({ schema: auditQuerySchema }) query: AuditQuery): Promise<AuditLog> {
    return this.audit.list(query);
  }
}
