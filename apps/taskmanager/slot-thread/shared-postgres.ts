import type { Listener } from '#storage/database/notifications.js';
import type { Sql } from '#storage/database/postgres.js';
import { OwnDatabaseError } from '../attempts/failure.js';
import { type Listen, type Notification, type Query, type QueryResult, withBuffers } from './messages.js';

/**
 * Postgres as a slot sees it. Statements run on the pool of the job's process and notifications come from the task
 * manager, so a job holds few connections, and the driver's encoding takes no time from the slot.
 */
export class SharedPostgres implements Sql {
  private readonly waiting = new Map<number, (result: QueryResult) => void>();
  private readonly listeners = new Map<string, Set<Listener>>();
  private calls = 0;

  constructor(private readonly post: (message: Query | Listen) => void) {}

  async query<Row>(text: string, parameters: readonly unknown[] = []): Promise<Row[]> {
    const call = this.calls++;
    this.post({ type: 'query', call, text, parameters });
    const result = await new Promise<QueryResult>((resolve) => this.waiting.set(call, resolve));
    if (result.type === 'refused') throw new OwnDatabaseError(result.message, result.code);
    for (const row of result.rows) for (const column in row) row[column] = withBuffers(row[column]);
    return result.rows as Row[];
  }

  listen(channel: string, listener: Listener): () => void {
    const listeners = this.listeners.get(channel) ?? new Set();
    this.listeners.set(channel, listeners.add(listener));
    this.post({ type: 'listen', channel });
    return () => void listeners.delete(listener);
  }

  receive(message: QueryResult | Notification): void {
    if (message.type === 'notification') {
      for (const listener of this.listeners.get(message.channel) ?? []) listener(message.payload);
    } else {
      this.waiting.get(message.call)?.(message);
      this.waiting.delete(message.call);
    }
  }
}
