import { GraphBuilder } from '../builder/graph-builder.js';
import { StreamBuilder } from '../builder/stream-builder.js';
import { sourceSpec } from '../builder/time-options.js';
import type { Source } from '../connector/source.js';
import { JobError } from '../errors.js';
import { describeNode } from '../graph/describe.js';
import type { JobGraph } from '../graph/graph.js';
import { resolveSettings, type JobOptions } from '../graph/settings.js';
import { checkName, validateGraph } from '../graph/validate.js';
import type { Duration } from '../time/duration.js';
import type { OutputStream, TimeOptions } from './streams.js';

export type { JobGraph, JobOptions };

export interface SourceOptions<T> extends TimeOptions<T> {
  /**
   * A record of a live source whose timestamp is further ahead of its arrival becomes a dead letter, instead of
   * making everything after it late. By default 1 hour.
   */
  readonly maxAhead?: Duration | false;
}

export interface Environment {
  /** What was given as `--param name=value`. */
  readonly params: Readonly<Record<string, string | undefined>>;
  from<T>(source: Source<T>, options?: SourceOptions<NoInfer<T>>): OutputStream<T>;
}

export interface JobDefinition {
  readonly name: string;
  readonly options: JobOptions;
  /** Runs once in each slot and at every restart, and must build the same graph each time. */
  readonly build: (env: Environment) => void;
}

export function defineJob(name: string, build: (env: Environment) => void): JobDefinition;
export function defineJob(
  name: string,
  options: JobOptions,
  build: (env: Environment) => void,
): JobDefinition;
export function defineJob(
  name: string,
  second: JobOptions | JobDefinition['build'],
  third?: JobDefinition['build'],
): JobDefinition {
  const [options, build] = typeof second === 'function' ? [{}, second] : [second, third];
  checkName(name, "The job's name");
  if (typeof build !== 'function' || build.constructor.name.startsWith('Async')) {
    throw new JobError(
      'defineJob needs a function that builds the job at once: (env) => { ... }. Await what it needs above it, in the module.',
    );
  }
  return { name, options, build };
}

export function isJobDefinition(value: unknown): value is JobDefinition {
  const { name, options, build } = (value ?? {}) as Partial<JobDefinition>;
  return typeof name === 'string' && typeof options === 'object' && typeof build === 'function';
}

export interface BuildOptions {
  readonly params?: Readonly<Record<string, string>>;
  readonly overrides?: JobOptions;
  /** False runs every window on the general operator, which the others are tested against. */
  readonly fastOperators?: boolean;
}

export function buildGraph(
  job: JobDefinition,
  { params, overrides, fastOperators = true }: BuildOptions = {},
): JobGraph {
  const settings = resolveSettings(job.options, overrides);
  const builder = new GraphBuilder(settings);
  const streams = new StreamBuilder(builder);
  job.build({
    params: Object.freeze(Object.assign(Object.create(null) as Record<string, string>, params)),
    from: (source, options = {}) =>
      streams.add(sourceSpec(source, options as SourceOptions<unknown>, settings)),
  });
  const nodes = builder.finish();
  const graph = {
    nodes,
    plan: { name: job.name, settings, nodes: nodes.map((node) => describeNode(node, fastOperators)) },
  };
  validateGraph(graph);
  return graph;
}
