import { field } from '#connectors/fields/field.js';
import { loosely } from '#connectors/fields/names.js';
import { quote } from '#core/encoding/preview.js';
import { JobError } from '#core/errors.js';
import { GraphError } from '#core/graph/graph-error.js';
import {
  defineJob,
  timestamps,
  watermarks,
  type DataStream,
  type Environment,
  type JobDefinition,
  type Sink,
  type WatermarkStrategy,
  type WindowedStream,
} from '#sdk/index.js';
import { SINKS, SOURCES, type Connector } from './connectors.js';
import { compileExpression } from './expression.js';
import { watchFields } from './field-watch.js';
import type { NodeOf } from './schema.js';
import type { ValidJob } from './validate.js';
import { keyOf } from './values.js';
import { toAggregate, toAssigner } from './window-node.js';
import { inputOf } from './wiring.js';

type Stream = DataStream<unknown>;
type Rows = Stream & { late(): Stream };

/** Turns a JSON job into calls of the public API. Each node becomes the step of its id, but a union is no step. */
export function translateJob({ job, order, fieldsBySource }: ValidJob, baseDir: string): JobDefinition {
  const { $schema, name, description, nodes, ...options } = job;
  return defineJob(name, options, (env) => {
    const streams = new Map<string, Stream>();
    const read = (input: string): Stream => {
      const { id, late } = inputOf(input);
      return late ? (streams.get(id) as Rows).late() : streams.get(id)!;
    };
    for (const node of order.map((index) => nodes[index]!)) {
      try {
        if (node.type === 'source')
          streams.set(node.id, source(env, node, baseDir, fieldsBySource.get(node.id)!));
        else if (node.type === 'filter')
          streams.set(node.id, read(node.input).filter(predicate(node.where)).id(node.id));
        else if (node.type === 'map') streams.set(node.id, read(node.input).map(mapping(node)).id(node.id));
        else if (node.type === 'union')
          streams.set(
            node.id,
            node.inputs.map(read).reduce((all, next) => all.union(next)),
          );
        else if (node.type === 'window') streams.set(node.id, window(read(node.input), node));
        else
          read(node.input)
            .to(create(SINKS, node, baseDir) as Sink<unknown>)
            .id(node.id);
      } catch (error) {
        throw error instanceof JobError ? new GraphError(node.id, error.message) : error;
      }
    }
  });
}

function create<Made>(
  connectors: Readonly<Record<string, Connector<Made>>>,
  node: { connector: string },
  baseDir: string,
): Made {
  const connector = connectors[node.connector]!;
  const options = Object.entries(node).filter(([name]) => Object.hasOwn(connector.options.shape, name));
  return connector.create(Object.fromEntries(options), baseDir);
}

function source(
  env: Environment,
  node: NodeOf<'source'>,
  baseDir: string,
  wanted: ReadonlyMap<string, string>,
): Stream {
  const { id, timestamp, maxAhead } = node;
  return env
    .from(watchFields(create(SOURCES, node, baseDir), wanted), {
      timestamp: timestamp && timestamps.field(timestamp.field, timestamp),
      watermarks: node.watermarks ? strategy(node.watermarks) : timestamp && watermarks.monotonous(),
      maxAhead,
    })
    .id(id);
}

function strategy(settings: NonNullable<NodeOf<'source'>['watermarks']>): WatermarkStrategy<unknown> {
  const { maxOutOfOrderness, idleness, quietAdvance, alignment, periodic } = settings;
  let built = watermarks.boundedOutOfOrderness(maxOutOfOrderness);
  if (idleness !== undefined) built = built.withIdleness(idleness);
  if (quietAdvance !== undefined) built = built.withQuietAdvance(quietAdvance);
  if (alignment) built = built.withAlignment(alignment.group, alignment.maxDrift);
  return periodic ? built.periodic() : built;
}

function predicate(where: string): (record: unknown) => boolean {
  const expression = compileExpression(where);
  return (record) => {
    const result = expression.evaluate(record) ?? false;
    if (typeof result === 'boolean') return result;
    throw new Error(`The filter gives ${quote(result)}, and not true or false. Compare it with something.`);
  };
}

function mapping({ set = {}, keep }: NodeOf<'map'>): (record: unknown) => unknown {
  const computed = Object.entries(set).map(([name, text]) => [name, compileExpression(text)] as const);
  const kept = keep?.map((name) => [name, field(name)] as const);
  // A field that is set replaces the one that it would have matched.
  const replaced = new Set(Object.keys(set).map(loosely));
  const others = (record: unknown): [string, unknown][] =>
    Object.entries(
      typeof record === 'object' && record && !Array.isArray(record)
        ? record
        : { [typeof record === 'string' ? 'line' : 'value']: record },
    ).filter(([name]) => Object.hasOwn(set, name) || !replaced.has(loosely(name)));
  return (record) =>
    Object.fromEntries<unknown>([
      ...(kept?.map(([name, read]) => [name, read(record) ?? null] as const) ?? others(record)),
      ...computed.map(([name, expression]) => [name, expression.evaluate(record)] as const),
    ]);
}

function window(input: Stream, node: NodeOf<'window'>): Rows {
  const { id, keyBy, allowedLateness, earlyResults, discardLate } = node;
  const assigner = toAssigner(node.window);
  let windowed: WindowedStream<unknown, unknown> =
    keyBy === undefined ? input.windowAll(assigner) : input.keyBy(keyOf(keyBy)).window(assigner);
  if (allowedLateness !== undefined) windowed = windowed.allowedLateness(allowedLateness);
  if (earlyResults !== undefined) windowed = windowed.earlyResults(earlyResults);
  if (discardLate) windowed = windowed.discardLate();
  const named = Object.entries(node.aggregates).map(
    ([name, aggregate]) => [name, toAggregate(aggregate)] as const,
  );
  return windowed.aggregate(Object.fromEntries(named)).id(id);
}
