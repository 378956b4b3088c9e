import { setTimeout as sleep } from 'node:timers/promises';
import { Controller, Get } from '@nestjs/common';
import { z } from 'zod';
import { Postgres } from '#storage/database/postgres.js';
import { Answers } from '../http/answers.js';
import { Problem } from '../http/problem.js';

const healthSchema = z.object({ status: z.literal('ok') }).meta({ id: 'Health' });
type Health = z.infer<typeof healthSchema>;

const READY_TIMEOUT_MS = 3000;

@Controller()
export class HealthController {
  /** Anyone may ask, so all who ask at once share one query. */
  private probe: Promise<boolean> | undefined;

  constructor(private readonly postgres: Postgres) {}

  @Get('healthz')
  @Answers(200, healthSchema, 'The process is alive')
  alive(): Health {
    return { status: 'ok' };
  }

  @Get('readyz')
  @Answers(200, healthSchema, 'The process can serve REST, with or without slots or leadership')
  async ready(): Promise<Health> {
    this.probe ??= this.postgres
      .query('SELECT 1')
      .then(Boolean, () => false)
      .finally(() => (this.probe = undefined));
    if (await Promise.race([this.probe, sleep(READY_TIMEOUT_MS, false, { ref: false })]))
      return { status: 'ok' };
    throw new Problem(503, 'database-unavailable', 'The database does not answer.');
  }
}
