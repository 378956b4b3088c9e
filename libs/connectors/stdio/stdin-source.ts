import { isMainThread } from 'node:worker_threads';
import type { PartitionReader, Source } from '#core/connector/source.js';
import { JobError } from '#core/errors.js';
import type { Json } from '#core/json.js';
import { withPauses } from '../formats/pauses.js';
import { checkReadOptions, type ReadOptions } from '../formats/read-options.js';

/** Reads the standard input of `tidemark run` as it comes, in any format that a file may have. */
export function stdinSource<T = Json>(options: ReadOptions = {}): Source<T> {
  checkReadOptions(options);
  return {
    description: { connector: 'stdin' },
    bounded: true,
    async discover() {
      // A server runs its slots in worker threads.
      if (!isMainThread)
        throw new JobError(
          'Only "tidemark run" has a standard input. On a server, read a topic and feed it with "tidemark send".',
        );
      return [{ id: 'stdin', index: 0 }];
    },
    async open(_partition, _position, context) {
      const { readRecords } = await import('../formats/read-records.js');
      const batches = readRecords(withPauses(process.stdin), {
        ...options,
        notice: (message) => context.notice(message),
      });
      let backlog = true;
      const reader: PartitionReader<Json> = {
        async read() {
          const next = await batches.next();
          if (next.done) return null;
          const { records, origin, unfinishedBytes } = next.value;
          backlog = unfinishedBytes === undefined;
          return { records, origin, unreadable: next.value.unreadable };
        },
        hasBacklog: () => backlog,
        close: () => void process.stdin.destroy(),
      };
      return reader as PartitionReader<T>;
    },
  };
}
