import type { MigrationInterface } from 'typeorm';
import { Topics1797000000001 } from './1797000000001-topics.js';
import { Access1797000000002 } from './1797000000002-access.js';
import { Jobs1797000000100 } from './1797000000100-jobs.js';
import { Insight1797000000900 } from './1797000000900-insight.js';

/** Run in the order of the numbers that end their names. One that has been released is never changed. */
export const MIGRATIONS: (new () => MigrationInterface)[] = [
  Topics1797000000001,
  Access1797000000002,
  Jobs1797000000100,
  Insight1797000000900,
];
