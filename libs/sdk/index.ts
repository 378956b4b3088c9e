export { timestamps } from '#connectors/times/timestamps.js';
export { aggregates } from '#core/aggregates/built-in.js';
export { outputTag } from '#core/api/functions.js';
export { defineJob } from '#core/api/job.js';
export { JobError } from '#core/errors.js';
export { state } from '#core/state/descriptors.js';
export { watermarks } from '#core/time/watermarks.js';
export { windows } from '#core/windows/assigners.js';
export { evictors } from '#core/windows/evictors.js';
export { triggers } from '#core/windows/triggers.js';
export { sinks } from './sinks.js';
export { sources } from './sources.js';

export type { CustomSource, SourceContext } from '#connectors/code/custom-source.js';
export type { KafkaMessage } from '#connectors/kafka/kafka.js';
export type { Secret } from '#connectors/secrets/secret.js';
export type { Aggregate, AggregateFunction } from '#core/aggregates/aggregate.js';
export type {
  AsyncFunction,
  Collector,
  CoProcessFunction,
  KeyedCoProcessFunction,
  KeyedProcessContext,
  KeyedProcessFunction,
  OnTimerContext,
  OutputTag,
  ProcessContext,
  ProcessFunction,
  ProcessJoinFunction,
  ProcessWindowFunction,
  WindowContext,
} from '#core/api/functions.js';
export type { Environment, JobDefinition, JobOptions } from '#core/api/job.js';
export type { DataStream, KeyedStream, OutputStream } from '#core/api/streams.js';
export type { WindowedStream, WindowRow } from '#core/api/windowed.js';
export type { DeadLetter, Sink, SinkContext, SinkWriter } from '#core/connector/sink.js';
export type { Source } from '#core/connector/source.js';
export type { Json } from '#core/json.js';
export type {
  AggregatingState,
  ListState,
  MapState,
  StateDescriptor,
  ValueState,
} from '#core/state/descriptors.js';
export type { Key } from '#core/state/keys.js';
export type { Duration } from '#core/time/duration.js';
export type { TimestampAssigner } from '#core/time/timestamps.js';
export type { WatermarkGenerator, WatermarkOutput, WatermarkStrategy } from '#core/time/watermarks.js';
export type {
  Evictor,
  TimerService,
  TimestampedValue,
  TimeWindow,
  Timing,
  Trigger,
  TriggerContext,
  TriggerResult,
  WindowAssigner,
} from '#core/windows/window.js';
