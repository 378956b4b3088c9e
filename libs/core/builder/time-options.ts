import type { SourceOptions } from '../api/job.js';
import type { TimeOptions } from '../api/streams.js';
import type { Source } from '../connector/source.js';
import { JobError } from '../errors.js';
import type { SourceSpec, TimeSpec } from '../graph/graph.js';
import type { JobSettings } from '../graph/plan.js';
import { toMillis } from '../time/duration.js';
import { toTimestampFormat } from '../time/timestamps.js';
import { watermarks } from '../time/watermarks.js';

function timeSpec({ timestamp, watermarks: strategy = watermarks.none() }: TimeOptions<unknown>): TimeSpec {
  if (!strategy.settings)
    throw new JobError("watermarks needs a strategy, such as watermarks.boundedOutOfOrderness('5s').");
  if (
    timestamp !== undefined &&
    typeof timestamp !== 'function' &&
    typeof timestamp.createReader !== 'function'
  ) {
    throw new JobError("timestamp needs a function such as (event) => event.at, or timestamps.field('at').");
  }
  return { timestamp: timestamp && toTimestampFormat(timestamp), watermarks: strategy.settings };
}

export function midStreamTime(options: TimeOptions<unknown>): TimeSpec {
  const spec = timeSpec(options);
  if (spec.watermarks.alignment)
    throw new JobError('Only a source can be paused for alignment. Give the strategy to env.from(...).');
  return spec;
}

export function sourceSpec(
  source: Source<unknown>,
  options: SourceOptions<unknown>,
  job: JobSettings,
): SourceSpec {
  if (typeof source?.discover !== 'function')
    throw new JobError('env.from needs a source, such as sources.topic(name) or sources.elements([...]).');
  if (source.emitsWatermarks && (options.watermarks ?? options.timestamp)) {
    throw new JobError(
      'The source emits its own timestamps and watermarks, so it cannot be given others. Remove one or the other.',
    );
  }
  const ingestion = job.time === 'ingestion' && !source.emitsWatermarks;
  if (ingestion && (options.watermarks ?? options.timestamp)) {
    throw new JobError(
      'In ingestion time, records are stamped as they arrive. Remove the timestamp and watermarks of the source, or use event time.',
    );
  }
  const { maxAhead = '1h' } = options;
  const maxAheadMs = maxAhead === false ? Infinity : toMillis(maxAhead, 'maxAhead');
  return {
    type: 'source',
    source,
    ingestion,
    maxAheadMs: source.bounded || ingestion ? Infinity : maxAheadMs,
    ...timeSpec(ingestion ? { watermarks: watermarks.monotonous() } : options),
  };
}
