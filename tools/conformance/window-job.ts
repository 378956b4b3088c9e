import {
  aggregates as agg,
  evictors,
  state,
  triggers,
  windows,
  type DataStream,
  type Evictor,
  type TimeWindow,
  type Trigger,
  type WindowAssigner,
} from 'tidemark';
import {
  toTime,
  type Event,
  type EvictorSpec,
  type Row,
  type TriggerSpec,
  type WindowCase,
  type WindowSpec,
} from './case.js';

const distance = (a: Event, b: Event): number => Math.abs(a.value - b.value);
const valueOf = (event: Event): number => event.value;
const FIRINGS = state.value<number>('firings');
const STARTED = state.value<boolean>('started');

export function windowRows(
  events: DataStream<Event>,
  spec: WindowCase,
): { rows: DataStream<Row>; late: DataStream<Event> } {
  const assigner = assignerOf(spec.window);
  const windowed = events
    .keyBy((event) => event.key)
    .window(assigner)
    .allowedLateness(spec.allowedLateness ?? 0);
  if (spec.trigger) windowed.trigger(triggerOf(spec.trigger));
  if (spec.evictor) windowed.evictor(evictorOf(spec.evictor));

  if (spec.function === 'aggregate') {
    const totals = windowed.aggregate({
      count: agg.count(),
      sum: agg.sum(valueOf),
      min: agg.min(valueOf),
      max: agg.max(valueOf),
    });
    const rows = totals.map(({ key, windowStart, windowEnd, count, sum, min, max }) => ({
      key,
      window: windowStart && [Date.parse(windowStart), Date.parse(windowEnd)],
      count,
      sum: sum ?? 0,
      min: min ?? undefined,
      max: max ?? undefined,
    }));
    return { rows, late: totals.late() };
  }
  const rows =
    spec.function === 'reduce'
      ? windowed.reduce<Row>(
          (a, b) => ({ ...a, value: a.value + b.value }),
          (key, { window }, { value }, out) => out.collect({ key, window: bounds(window), sum: value }),
        )
      : windowed.process<Row>((key, context, elements, out) => {
          const values = elements.map(valueOf);
          const firings = assigner.merging ? undefined : context.windowState().getState(FIRINGS);
          if (firings) firings.update((firings.value() ?? 0) + 1);
          else values.sort((a, b) => a - b);
          out.collect({
            key,
            window: bounds(context.window),
            values,
            firing: firings?.value(),
            watermark: toTime(context.currentWatermark()),
          });
        });
  return { rows, late: rows.late() };
}

function bounds({ start, end }: TimeWindow): number[] | undefined {
  return end === Infinity ? undefined : [start, end];
}

function assignerOf(spec: WindowSpec): WindowAssigner<Event> {
  switch (spec.type) {
    case 'tumbling':
      return windows.tumbling(spec.size, spec);
    case 'sliding':
      return windows.sliding(spec.size, spec.slide, spec);
    case 'session':
      return windows.session(spec.gap, spec);
    case 'dynamicSession':
      return windows.session(valueOf, spec);
    case 'global':
      return windows.global();
    case 'count':
      return windows.count(spec.size, spec.slide);
  }
}

function triggerOf(spec: TriggerSpec): Trigger<Event> {
  switch (spec.type) {
    case 'eventTime':
    case 'processingTime':
      return triggers[spec.type]();
    case 'count':
      return triggers.count(spec.count);
    case 'delta':
      return triggers.delta(spec.threshold, distance);
    case 'purging':
      return triggers.purging(triggerOf(spec.of));
    case 'continuousEventTime':
    case 'continuousProcessingTime':
      return triggers[spec.type](spec.interval);
    case 'processingTimeout':
      return triggers.processingTimeout(triggerOf(spec.of), spec.timeout, spec);
    case 'custom':
      return customTrigger(spec.every);
  }
}

function customTrigger(every: number): Trigger<Event> {
  return {
    onElement(event, _timestamp, { start, end }, context) {
      const started = context.getState(STARTED);
      if (!started.value())
        for (let time = start; time < end; time += every) context.registerEventTimeTimer(time);
      started.update(true);
      return event.value === 1 ? 'purge' : event.value === 2 ? 'fire-and-purge' : 'continue';
    },
    onEventTime: () => 'fire',
  };
}

function evictorOf(spec: EvictorSpec): Evictor<Event> {
  switch (spec.type) {
    case 'count':
      return evictors.count(spec.count, spec);
    case 'time':
      return evictors.time(spec.keep, spec);
    case 'delta':
      return evictors.delta(spec.threshold, distance, spec);
  }
}
