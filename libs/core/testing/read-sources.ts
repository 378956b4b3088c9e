import type { ConnectorContext } from '../connector/context.js';
import type { SourceBatch } from '../connector/source.js';
import { JobError } from '../errors.js';
import type { JobGraph } from '../graph/graph.js';
import { systemClock } from '../time/clock.js';

/**
 * Reads a job's real sources to their end, one partition after another, and hands on each record as a batch of
 * its own, so that a fault can come between any two. Gives the number of partitions of each source.
 */
export async function readSources(
  graph: JobGraph,
  take: (source: string, partition: number, batch: SourceBatch<unknown>) => void,
): Promise<Record<string, number>> {
  const counts: Record<string, number> = {};
  for (const { id, spec } of graph.nodes) {
    if (spec.type !== 'source') continue;
    if (!spec.source.bounded)
      throw new JobError(
        `The source "${id}" never ends, so it cannot be read ahead. Give the job's input by the option "input".`,
      );
    const abort = new AbortController();
    const ignore = (): void => {};
    const context: ConnectorContext = {
      jobId: '0'.repeat(32),
      jobName: graph.plan.name,
      attempt: 1,
      node: id,
      subtask: 0,
      parallelism: 1,
      clock: systemClock,
      topics: undefined,
      signal: abort.signal,
      log: ignore,
      notice: ignore,
      print: ignore,
    };
    const partitions = await spec.source.discover(context, new Map());
    counts[id] = partitions.length;
    for (const [index, partition] of partitions.entries()) {
      const reader = await spec.source.open(partition, undefined, context);
      try {
        for (let batch = await reader.read(); batch; batch = await reader.read())
          for (const single of singles(batch)) take(id, index, single);
      } finally {
        await reader.close();
      }
    }
    abort.abort();
  }
  return counts;
}

function singles({
  records,
  timestamps,
  watermarks,
  unreadable,
  ahead = [],
  watermark,
  idle,
}: SourceBatch<unknown>): SourceBatch<unknown>[] {
  return [
    { records: [], unreadable, ahead: [...ahead, ...records] },
    ...records.map((record, i) => ({
      records: [record],
      timestamps: timestamps?.slice(i, i + 1),
      watermarks: watermarks?.slice(i, i + 1),
    })),
    { records: [], watermark, idle },
  ];
}
