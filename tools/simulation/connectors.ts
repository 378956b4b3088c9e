import type { Sink } from '#core/connector/sink.js';
import type { PartitionReader, Source, SourceBatch } from '#core/connector/source.js';
import type { Json } from '#core/json.js';
import type { Database } from './database.js';
import type { Process, Universe } from './universe.js';
import type { Arrival, Event, Workload } from './workload.js';

/** Partitions that grow as virtual time passes, and are read from any offset in batches of any size. */
export function logSource(
  { partitions, bounded }: Workload,
  universe: Universe,
  process: Process,
): Source<Event> {
  return {
    description: { connector: 'log' },
    bounded,
    discover: async () => partitions.map((_, index) => ({ id: `${index}`, index })),
    open: ({ index }, position) =>
      reader(partitions[index!]!, Number(position ?? 0), bounded, universe, process),
  };
}

function reader(
  log: readonly Arrival[],
  from: number,
  bounded: boolean,
  universe: Universe,
  process: Process,
): PartitionReader<Event> {
  let offset = from;
  let end = bounded ? log.length : Infinity;
  let wake = (): void => undefined;
  const appended = (): number => log.filter(({ at }) => at <= universe.elapsed).length;
  return {
    async read(): Promise<SourceBatch<Event> | null> {
      while (offset < end && offset >= appended()) {
        const next = log[offset];
        await new Promise<void>((resolve) => {
          wake = resolve;
          if (next) process.at(process.now() + next.at - universe.elapsed, () => resolve());
        });
      }
      if (offset >= end) return null;
      await new Promise((resolve) => process.at(process.now() + universe.random.int(0, 10), resolve));
      const until = Math.min(offset + universe.random.int(1, 8), appended());
      const records = log.slice(offset, (offset = until)).map(({ event }) => ({ ...event }));
      return { records, position: offset };
    },
    drain(position) {
      end = Math.min(end, Number(position ?? appended()));
      wake();
    },
    close: () => undefined,
  };
}

export function topicSink(topic: string, database: Database, process: Process): Sink<unknown> {
  return {
    description: { connector: 'topic', target: topic },
    open({ attempt }) {
      const buffer: unknown[] = [];
      return {
        write: (record) => void buffer.push(structuredClone(record)),
        async prepareCommit(checkpoint) {
          const values = buffer.splice(0);
          if (values.length > 0)
            await database.call(process, () => database.stage({ attempt, checkpoint, topic, values }));
          return undefined;
        },
      };
    },
  };
}

/** Keeps its rows in the checkpoint, and commits them to `committed` under an id, so that a repeat adds nothing. */
export function outsideSink(committed: Map<string, readonly Json[]>, process: Process): Sink<unknown> {
  return {
    description: { connector: 'outside' },
    open({ attempt, subtask }) {
      const buffer: Json[] = [];
      return {
        write: (record) => void buffer.push(structuredClone(record) as Json),
        prepareCommit: async (checkpoint) =>
          buffer.length > 0
            ? { id: `${attempt}-${checkpoint}-${subtask}`, rows: buffer.splice(0) }
            : undefined,
        async commit(prepared) {
          const { id, rows } = prepared as { id: string; rows: Json[] };
          await process.call(() => committed.set(id, rows));
        },
      };
    },
  };
}
