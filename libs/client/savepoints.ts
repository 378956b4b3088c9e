import { setTimeout as sleep } from 'node:timers/promises';
import type { Savepoint, SavepointList, SavepointRequest } from '#rest/savepoints.js';
import type { Connection } from './connection.js';

const POLL_MS = 150;

export class Savepoints {
  constructor(private readonly connection: Connection) {}

  /** Asks for a savepoint, which `wait` then waits for. */
  take(job: string, request: SavepointRequest = {}): Promise<Savepoint> {
    return this.connection.post(['jobs', job, 'savepoints'], request);
  }

  /** Gives the savepoint once its `status` is `COMPLETED` or `FAILED`. */
  async wait(id: string, { signal }: { readonly signal?: AbortSignal } = {}): Promise<Savepoint> {
    for (;;) {
      const savepoint = await this.get(id);
      if (savepoint.status !== 'IN_PROGRESS') return savepoint;
      await sleep(POLL_MS, undefined, { signal });
    }
  }

  /** Of one job, or of all. */
  list(job?: string): Promise<SavepointList> {
    return this.connection.get(job === undefined ? ['savepoints'] : ['jobs', job, 'savepoints']);
  }

  get(id: string): Promise<Savepoint> {
    return this.connection.get(['savepoints', id]);
  }

  delete(id: string): Promise<void> {
    return this.connection.delete(['savepoints', id]);
  }

  /** The bytes of a file that `import` takes, on this installation or another. */
  async *export(id: string): AsyncGenerator<Uint8Array, void> {
    const response = await this.connection.open({ method: 'GET', path: ['savepoints', id, 'export'] });
    try {
      yield* response.body as AsyncIterable<Uint8Array>;
    } catch (error) {
      throw this.connection.unreachable(error);
    }
  }

  import(bytes: AsyncIterable<Uint8Array>): Promise<Savepoint> {
    return this.connection.call({
      method: 'POST',
      path: ['savepoints'],
      headers: { 'content-type': 'application/octet-stream' },
      body: bytes,
    });
  }
}
