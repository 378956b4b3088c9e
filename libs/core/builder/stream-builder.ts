import type { AsyncFunction, AsyncOptions } from '../api/functions.js';
import type {
  ConnectedStreams,
  DataStream,
  IntervalJoin,
  KeyedByBoth,
  KeyedStream,
  OutputStream,
  Step,
  WithLate,
} from '../api/streams.js';
import { printSink } from '../connector/print-sink.js';
import type { Sink } from '../connector/sink.js';
import { JobError } from '../errors.js';
import {
  LATE,
  LATE_BY_INPUT,
  type AsyncSpec,
  type GraphNode,
  type NodeSpec,
  type ProcessSpec,
} from '../graph/graph.js';
import { oneOf } from '../graph/settings.js';
import { checkName } from '../graph/validate.js';
import { toMillis } from '../time/duration.js';
import { requireCount } from '../windows/triggers.js';
import type { WindowAssigner } from '../windows/window.js';
import { gathered, keyed, requireFunction, type GraphBuilder, type Tap } from './graph-builder.js';
import { midStreamTime } from './time-options.js';
import { WindowBuilder } from './window-builder.js';

/** Behind the typed interfaces, records are opaque to the engine. */
type Stream = DataStream<unknown>;
type Methods = Record<string, unknown>;

/** Implements the stream interfaces, each call adding a node to the graph. */
export class StreamBuilder {
  constructor(private readonly graph: GraphBuilder) {}

  /** Adds a node and gives the stream of its results. */
  add(spec: NodeSpec, ...inputs: (readonly Tap[])[]): OutputStream<never> & WithLate<never, never> {
    const node = this.graph.add(spec, ...inputs);
    const output = (name: string | undefined): Stream =>
      this.stream([{ from: node, output: name, partitioning: 'forward' }]);
    const stream = Object.assign(output(undefined), stepOf(node), {
      getSideOutput: ({ name }: { name: string }) => output(name),
    });
    if (spec.type === 'window' || spec.type === 'sort') Object.assign(stream, { late: () => output(LATE) });
    if (spec.type === 'intervalJoin')
      Object.assign(stream, {
        lateLeft: () => output(LATE_BY_INPUT[0]),
        lateRight: () => output(LATE_BY_INPUT[1]),
      });
    return stream as never;
  }

  private stream(taps: readonly Tap[]): Stream {
    const { graph } = this;
    const to = (sink: Sink<unknown>): Step => {
      if (typeof sink?.open !== 'function')
        throw new JobError('to needs a sink, such as sinks.topic(name) or sinks.custom(write).');
      return stepOf(graph.add({ type: 'sink', sink }, taps));
    };
    const stream: Stream = {
      map: (transform) => this.add({ type: 'map', functions: [requireFunction(transform, 'map')] }, taps),
      flatMap: (expand) =>
        this.add({ type: 'flatMap', functions: [requireFunction(expand, 'flatMap')] }, taps),
      filter: (keep: (value: unknown) => unknown) =>
        this.add({ type: 'filter', keep: requireFunction(keep, 'filter') }, taps),
      process: (processElement) => this.add(processSpec(false, { processElement }, ['processElement']), taps),
      orderedWait: (call, options) => this.add(asyncSpec(call, true, options), taps),
      unorderedWait: (call, options) => this.add(asyncSpec(call, false, options), taps),
      assignTimestampsAndWatermarks: (options) =>
        this.add({ type: 'watermarks', ...midStreamTime(options) }, taps),
      keyBy: (keyOf) => this.keyedStream(keyed(taps, keyOf)),
      rebalance: () =>
        this.stream(taps.map((tap) => ({ ...tap, partitioning: 'rebalance', keyOf: undefined }))),
      union: (...others) => this.stream([...taps, ...others.flatMap((other) => graph.tapsOf(other))]),
      connect: (other) => this.connected(taps, graph.tapsOf(other)),
      join: (other) => this.keyedByBoth<'join'>(taps, graph.tapsOf(other), (window) => window.joined()),
      coGroup: (other) =>
        this.keyedByBoth<'coGroup'>(taps, graph.tapsOf(other), (window) => window.coGrouped()),
      windowAll: (assigner) => this.window(assigner, false, gathered(taps)).windowed(),
      sortByEventTime: () => this.add({ type: 'sort' }, gathered(taps)),
      to,
      print: (label) => to(printSink(label)),
    };
    return graph.register(stream, taps);
  }

  private keyedStream<K>(taps: readonly Tap[]): KeyedStream<unknown, K> {
    const stream: KeyedStream<unknown, K> = {
      ...this.stream(taps),
      window: (assigner) => this.window(assigner, true, taps).windowed(),
      reduce: (reduce) => this.add({ type: 'reduce', reduce: requireFunction(reduce, 'reduce') }, taps),
      process: (process) =>
        this.add(
          processSpec(true, typeof process === 'function' ? { processElement: process } : process, [
            'processElement',
          ]),
          taps,
        ),
      sortByEventTime: () => this.add({ type: 'sort' }, taps),
      intervalJoin: (other) => ({
        between: (lower, upper) =>
          this.intervalJoin(
            [taps, this.graph.tapsOf(other)],
            toMillis(lower, 'The lower bound', -Infinity),
            toMillis(upper, 'The upper bound', -Infinity),
          ),
      }),
    };
    return this.graph.register(stream, taps);
  }

  private intervalJoin<B, K>(
    inputs: (readonly Tap[])[],
    lower: number,
    upper: number,
    inward = { lower: 0, upper: 0 },
  ): IntervalJoin<unknown, B, K> {
    const [lowerMs, upperMs] = [lower + inward.lower, upper - inward.upper];
    if (lowerMs > upperMs)
      throw new JobError('No time lies between the bounds of the interval join. Give the lower one first.');
    if (inputs.flat().some((tap) => !tap.keyOf))
      throw new JobError('An interval join needs two keyed streams. Call keyBy on both.');
    return {
      lowerBoundExclusive: () => this.intervalJoin(inputs, lower, upper, { ...inward, lower: 1 }),
      upperBoundExclusive: () => this.intervalJoin(inputs, lower, upper, { ...inward, upper: 1 }),
      process: (process) =>
        this.add(
          { type: 'intervalJoin', lowerMs, upperMs, process: requireFunction(process, 'process') as never },
          ...inputs,
        ) as never,
    };
  }

  private connected<B>(first: readonly Tap[], second: readonly Tap[]): ConnectedStreams<unknown, B> {
    const both = ['processElement1', 'processElement2'];
    const checked = (functions: unknown[], method: string): never =>
      functions.map((given) => requireFunction(given, method)) as never;
    return {
      map: (...functions) => this.add({ type: 'map', functions: checked(functions, 'map') }, first, second),
      flatMap: (...functions) =>
        this.add({ type: 'flatMap', functions: checked(functions, 'flatMap') }, first, second),
      process: (process) => this.add(processSpec(false, process, both), first, second),
      keyBy: (keyOfFirst, keyOfSecond) => ({
        process: (process) =>
          this.add(processSpec(true, process, both), keyed(first, keyOfFirst), keyed(second, keyOfSecond)),
      }),
    };
  }

  private keyedByBoth<Kind extends 'join' | 'coGroup'>(
    left: readonly Tap[],
    right: readonly Tap[],
    finish: (window: WindowBuilder) => unknown,
  ): KeyedByBoth<unknown, never, Kind> {
    return {
      where: (keyOfLeft) => ({
        equalTo: (keyOfRight) => ({
          window: (assigner) =>
            finish(this.window(assigner, true, keyed(left, keyOfLeft), keyed(right, keyOfRight))) as never,
        }),
      }),
    };
  }

  private window(
    assigner: WindowAssigner<unknown>,
    isKeyed: boolean,
    ...inputs: (readonly Tap[])[]
  ): WindowBuilder {
    return new WindowBuilder(assigner, this.graph.settings, (spec) =>
      this.add({ ...spec, keyed: isKeyed, twoInputs: inputs.length === 2 }, ...inputs),
    );
  }
}

function stepOf(node: GraphNode): Step {
  return {
    id(id) {
      checkName(id, "A step's id");
      node.id = id;
      return this;
    },
    onError(handling) {
      node.onError = oneOf(handling, 'onError', ['dead-letter', 'fail']);
      return this;
    },
  };
}

function processSpec(isKeyed: boolean, process: object, elementMethods: readonly string[]): ProcessSpec {
  const method = (name: string): never =>
    (requireFunction((process as Methods)[name], name) as () => void).bind(process) as never;
  return {
    type: 'process',
    keyed: isKeyed,
    elements: elementMethods.map(method),
    onTimer: (process as Methods).onTimer ? method('onTimer') : undefined,
  };
}

function asyncSpec(
  call: AsyncFunction<unknown, unknown>,
  ordered: boolean,
  { capacity = 100, timeout = '30s', onTimeout }: AsyncOptions<unknown, unknown> = {},
): AsyncSpec {
  return {
    type: 'async',
    call,
    ordered,
    capacity: requireCount(capacity, 'The capacity'),
    timeoutMs: toMillis(timeout, 'The timeout', 1),
    onTimeout,
  };
}
