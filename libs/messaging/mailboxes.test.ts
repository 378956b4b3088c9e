import { describe, expect, test } from 'vitest';
import { connectRedis } from '#host/redis.js';
import { connectionOptions } from '#storage/database/connection.js';
import { onCleanup } from '../../test/support/cleanup.js';
import { describeWith } from '../../test/support/needs.js';
import { freshDatabase, query } from '../../test/support/postgres.js';
import { startRedis } from '../../test/support/redis.js';
import { waitFor } from '../../test/support/wait.js';
import { Mailboxes } from './mailboxes.js';
import type { Command, Report } from './protocol.js';
import { postgresQueues, type QueueBackend, redisQueues } from './queue-backend.js';

interface Server {
  connect(): Promise<QueueBackend>;
  /** Breaks every connection. */
  disrupt(): Promise<unknown>;
  countStored(queue: string): Promise<number>;
}

const ignore = () => undefined;
const cancel = (attempt: number): Command => ({ type: 'cancel', jobId: 'nul \0 and \ud800', attempt });

function behavesAsMailboxes(start: () => Promise<Server>): void {
  test('carries commands, reports and questions, outlives its connections, and leaves nothing behind', async () => {
    const server = await start();
    const leader = new Mailboxes(await server.connect(), ignore);
    const worker = new Mailboxes(await server.connect(), ignore);
    onCleanup(() => Promise.all([leader.close(), worker.close()]));
    const commands: Command[] = [];
    const reports: Report[] = [];
    leader.onReports((report) => reports.push(report));
    leader.command('other', cancel(9));
    leader.command('one', cancel(1));
    const subscription = worker.onCommands('one', {
      command: (command) => void commands.push(command),
      inspect: async ({ request }) => ({ type: 'unavailable', reason: request.node }),
    });
    worker.report({ type: 'wake' });
    await waitFor('both messages', () => commands.length > 0 && reports.length > 0);
    expect([commands, reports]).toEqual([[cancel(1)], [{ type: 'wake' }]]);
    const question = {
      type: 'inspect',
      jobId: 'j',
      attempt: 1,
      subtask: 0,
      request: { node: 'nul \0' },
    } as const;
    expect(await leader.inspect('one', question)).toEqual({ type: 'unavailable', reason: 'nul \0' });

    await server.disrupt();
    await waitFor('messages to flow again', () => {
      leader.command('one', cancel(2));
      worker.report({ type: 'wake' });
      return commands.length > 1 && reports.length > 1;
    });

    await subscription.close();
    expect((await server.countStored('other')) + (await server.countStored('one'))).toBeGreaterThan(0);
    await waitFor('the queues to go', async () => {
      await Promise.all([leader.discard('one'), leader.discard('other')]);
      return (await server.countStored('one')) + (await server.countStored('other')) === 0;
    });
  });
}

describe('on Postgres', () =>
  behavesAsMailboxes(async () => {
    const url = await freshDatabase();
    const others = 'FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()';
    const stored = ['job', 'meta', 'event'].map((table) => `SELECT FROM bullmq.${table} WHERE queue = $1`);
    return {
      connect: () => postgresQueues(connectionOptions(url, 'test')),
      disrupt: () => query(url, `SELECT pg_terminate_backend(pid) ${others}`),
      countStored: async (queue) =>
        (await query(url, stored.join(' UNION ALL '), [`commands-${queue}`])).length,
    };
  }));

describeWith(['redis'], 'on Redis', () =>
  behavesAsMailboxes(async () => {
    const redis = await startRedis();
    const admin = connectRedis(redis.url, ignore);
    onCleanup(() => admin.disconnect());
    return {
      connect: async () => redisQueues(connectRedis(redis.url, ignore), 'test'),
      disrupt: () => redis.stop().then(() => redis.start()),
      countStored: async (queue) => (await admin.keys(`test:{commands-${queue}}:*`)).length,
    };
  }),
);
