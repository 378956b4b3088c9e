import { JobError } from '../errors.js';
import { toMillis, type Duration } from '../time/duration.js';
import { KEY_GROUPS, type JobSettings } from './plan.js';

export interface JobOptions {
  /** How many slots run the job, from 1 (the default) to 1,024. */
  readonly parallelism?: number;
  /** By default 1 second. Output that is exactly once becomes visible at this pace. */
  readonly checkpointInterval?: Duration;
  /** A checkpoint that takes longer restarts the job. By default 10 minutes. */
  readonly checkpointTimeout?: Duration;
  /** How often periodic watermarks are made, and idleness is checked. By default 200 ms. */
  readonly watermarkInterval?: Duration;
  /** How long one call of the job's code may run before it is taken for an endless loop. By default 1 minute. */
  readonly stallTimeout?: Duration;
  /** How many restarts in a row, without the job getting going between them, before the job fails. By default there is no limit. */
  readonly maxRestarts?: number | null;
  /** In `batch` mode, for input that ends, windows fire only at the end and nothing is late. */
  readonly mode?: 'streaming' | 'batch';
  /** What windows go by: the records' own timestamps (the default), their time of arrival, or the clock. */
  readonly time?: 'event' | 'ingestion' | 'processing';
  /** Whether a bad record becomes a dead letter (the default) or fails the job. */
  readonly onError?: 'dead-letter' | 'fail';
}

const DEFAULTS: Required<JobOptions> = {
  parallelism: 1,
  checkpointInterval: '1s',
  checkpointTimeout: '10m',
  watermarkInterval: '200ms',
  stallTimeout: '1m',
  maxRestarts: null,
  mode: 'streaming',
  time: 'event',
  onError: 'dead-letter',
};

/** Later options win over earlier ones. */
export function resolveSettings(...layers: (JobOptions | undefined)[]): JobSettings {
  const given = layers
    .flatMap((layer) => Object.entries(layer ?? {}))
    .filter(([, value]) => value !== undefined);
  const unknown = given.find(([name]) => !Object.hasOwn(DEFAULTS, name));
  if (unknown)
    throw new JobError(
      `A job has no option "${unknown[0]}". Its options are ${Object.keys(DEFAULTS).join(', ')}.`,
    );
  const options: Required<JobOptions> = { ...DEFAULTS, ...Object.fromEntries(given) };
  return {
    parallelism: wholeNumber(options.parallelism, 'parallelism', 1, KEY_GROUPS),
    checkpointIntervalMs: toMillis(options.checkpointInterval, 'checkpointInterval', 10),
    checkpointTimeoutMs: toMillis(options.checkpointTimeout, 'checkpointTimeout', 10),
    watermarkIntervalMs: toMillis(options.watermarkInterval, 'watermarkInterval', 1),
    stallTimeoutMs: toMillis(options.stallTimeout, 'stallTimeout', 100),
    maxRestarts:
      options.maxRestarts === null ? null : wholeNumber(options.maxRestarts, 'maxRestarts', 0, 1e9),
    mode: oneOf(options.mode, 'mode', ['streaming', 'batch']),
    time: oneOf(options.time, 'time', ['event', 'ingestion', 'processing']),
    onError: oneOf(options.onError, 'onError', ['dead-letter', 'fail']),
  };
}

function wholeNumber(value: number, name: string, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new JobError(`${name} is ${JSON.stringify(value)}. Give a whole number from ${least} to ${most}.`);
}

export function oneOf<T extends string>(value: T, name: string, choices: readonly NoInfer<T>[]): T {
  if (choices.includes(value)) return value;
  throw new JobError(`${name} is ${JSON.stringify(value)}. Use one of: ${choices.join(', ')}.`);
}
