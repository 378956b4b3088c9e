import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, UNIQUE_VIOLATION } from '../database/failures.js';
import type { Sql } from '../database/postgres.js';
import { Batcher, batchParameters, type Batch } from './batches.js';

export interface Append {
  readonly batches: readonly Batch[];
  /** `fingerprint` stands for the request's content, so that a key that is used again for another is noticed. */
  readonly idempotency?: { readonly key: string; readonly fingerprint: string };
}

/** Only `stored` wrote anything. After a rejection, the append may or may not have been stored. */
export type AppendOutcome = 'stored' | 'duplicate' | 'key-reused' | 'topic-deleted';

interface Waiting extends Append {
  resolve(outcome: AppendOutcome): void;
  reject(error: unknown): void;
}

/** Raised by `tidemark.extend_partition`. */
const TOPIC_DELETED = 'TM001';

/** A group grows no further than this, though one request may be larger. */
const GROUP_CHARACTERS = 4 * 2 ** 20;

/**
 * On a fast disk a commit is over before a second request has come, and each would pay for a transaction and a row
 * of its own. So once requests do overlap, the next group is given this long to gather.
 */
const GATHER_MS = 3;

/**
 * Appends with group commit: a topic has one transaction under way, and the requests that come meanwhile share the
 * next. Each is stored whole or not at all, in the order of arrival. The caller bounds how many wait.
 */
export class Appender {
  private readonly queues = new Map<string, Waiting[]>();

  constructor(private readonly sql: Sql) {}

  append(topicId: string, append: Append): Promise<AppendOutcome> {
    return new Promise((resolve, reject) => {
      const waiting = { ...append, resolve, reject };
      const queue = this.queues.get(topicId);
      if (queue) queue.push(waiting);
      else void this.serve(topicId, [waiting]);
    });
  }

  private async serve(topicId: string, queue: Waiting[]): Promise<void> {
    this.queues.set(topicId, queue);
    while (queue.length > 0) {
      const group = takeGroup(queue);
      await this.commit(topicId, group).catch((error: unknown) => group.forEach((one) => one.reject(error)));
      if (queue.length > 0 && sizeOf(queue[0]!) < GROUP_CHARACTERS / 256) await sleep(GATHER_MS);
    }
    this.queues.delete(topicId);
  }

  /** Repeats are rare, so a group is first tried as if it had none. Those that it has are answered, and left out. */
  private async commit(topicId: string, group: readonly Waiting[]): Promise<void> {
    const batcher = new Batcher();
    for (const { batches } of group)
      for (const batch of batches) batcher.add(batch.partition, batch.data, batch.count);
    const keyed = group.flatMap(({ idempotency }) => idempotency ?? []);
    const keys = keyed.map(({ key }) => key);
    try {
      await this.sql.query('SELECT tidemark.append_batches($1, $2, $3, $4, $5, $6)', [
        topicId,
        ...batchParameters(batcher.take()),
        keys,
        keyed.map(({ fingerprint }) => fingerprint),
      ]);
      for (const one of group) one.resolve('stored');
    } catch (error) {
      if (codeOf(error) === TOPIC_DELETED) return group.forEach((one) => one.resolve('topic-deleted'));
      if (codeOf(error) !== UNIQUE_VIOLATION) throw error;
      const known = await this.fingerprints(topicId, keys);
      if (known.size === 0) throw error;
      const fresh: Waiting[] = [];
      for (const one of group) {
        const before = one.idempotency && known.get(one.idempotency.key);
        if (before === undefined) fresh.push(one);
        else one.resolve(before === one.idempotency?.fingerprint ? 'duplicate' : 'key-reused');
      }
      if (fresh.length > 0) await this.commit(topicId, fresh);
    }
  }

  private async fingerprints(topicId: string, keys: readonly string[]): Promise<Map<string, string>> {
    const rows = await this.sql.query<{ key: string; fingerprint: string }>(
      'SELECT key, fingerprint FROM tidemark.topic_requests WHERE topic_id = $1 AND key = ANY ($2)',
      [topicId, keys],
    );
    return new Map(rows.map(({ key, fingerprint }) => [key, fingerprint]));
  }
}

/** A group ends before a key that it has already: that repeat must wait to learn how the first one did. */
function takeGroup(queue: Waiting[]): Waiting[] {
  const keys = new Set<string>();
  let characters = 0;
  const end = queue.findIndex((one) => {
    if (characters >= GROUP_CHARACTERS || (one.idempotency && keys.has(one.idempotency.key))) return true;
    if (one.idempotency) keys.add(one.idempotency.key);
    characters += sizeOf(one);
    return false;
  });
  return queue.splice(0, end === -1 ? queue.length : end);
}

function sizeOf({ batches }: Append): number {
  return batches.reduce((sum, batch) => sum + batch.data.length, 0);
}
