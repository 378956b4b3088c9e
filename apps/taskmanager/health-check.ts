// For containers, as a task manager opens no port: exits with 0 if one with this host name holds its lease.
import { hostname } from 'node:os';
import { holdsLease } from '#storage/cluster/leases.js';
import { Postgres } from '#storage/database/postgres.js';

const postgres = new Postgres(process.env.DATABASE_URL ?? '', { name: 'health check' });
const rows = await postgres.query(
  `SELECT FROM tidemark.task_managers t WHERE host = $1 AND ${holdsLease('t')}`,
  [hostname()],
);
await postgres.close();
process.exitCode = rows.length > 0 ? 0 : 1;
