import type { MigrationInterface } from 'typeorm';
import { Jobs1790000100000 } from './1790000100000-jobs.js';
import { Topics1797000000001 } from './1797000000001-topics.js';
import { Access1797000000002 } from './1797000000002-access.js';
import { Insight1797000000900 } from './1797000000900-insight.js';

/** Run in the order of the numbers that end their names. One that has been released is never changed. */
export const MIGRATIONS: (new () => MigrationInterface)[] = [
  Jobs1790000100000,
  Topics1797000000001,
  Access1797000000002,
  Insight1797000000900,
];
