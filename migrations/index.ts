import type { MigrationInterface } from 'typeorm';
import { Access1797000000002 } from './access.js';
import { Topics1797000000001 } from './topics.js';

/** Run in the order of the numbers that end their names. One that has been released is never changed. */
export const MIGRATIONS: (new () => MigrationInterface)[] = [Topics1797000000001, Access1797000000002];
