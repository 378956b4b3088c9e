import {
  defineJob,
  sources,
  state,
  type DataStream,
  type Environment,
  type JobDefinition,
  type TimerService,
} from 'tidemark';
import { toTime, type Case, type Event, type IntervalJoinCase, type Row } from './case.js';
import { windowRows } from './window-job.js';

type Order = ['set' | 'delete', key: string, domain: 'event' | 'processing', time: number];

const FIRED = state.value<number>('fired');

/** A case as a user would write it. The sink `rows` gets its results, and `late` its late events. */
export function jobOf(spec: Case): JobDefinition {
  return defineJob('conformance', (env) => {
    const { rows, late } = streamsOf(env, spec);
    rows.print().id('rows');
    late?.print().id('late');
  });
}

function input<T>(env: Environment, id: string): DataStream<T> {
  return env.from(sources.custom<T>({ emits: 'timestamps-and-watermarks', run: () => {} })).id(id);
}

function streamsOf(env: Environment, spec: Case): { rows: DataStream<Row>; late?: DataStream<Row> } {
  switch (spec.kind) {
    case 'window': {
      const { rows, late } = windowRows(input(env, 'in'), spec);
      return { rows, late: labelled(late, 'window') };
    }
    case 'timers':
      return { rows: timerRows(input(env, 'in'), spec.repeatAfter) };
    case 'intervalJoin':
      return joinRows(input(env, 'left'), input(env, 'right'), spec);
    case 'inputs': {
      const [first, ...others] = Array.from({ length: spec.inputs }, (_, index) =>
        input<Row>(env, String(index)),
      );
      return { rows: first!.union(...others).keyBy(() => 0) as DataStream<Row> };
    }
  }
}

function labelled(events: DataStream<Event>, late: string): DataStream<Row> {
  return events.map((event) => ({ late, ...event }));
}

function timerRows(orders: DataStream<Order>, repeatAfter: number): DataStream<Row> {
  const obey = (timers: TimerService, [verb, , domain, time]: Order): void =>
    timers[
      `${verb === 'set' ? 'register' : 'delete'}${domain === 'event' ? 'Event' : 'Processing'}TimeTimer`
    ](time);
  return orders
    .keyBy(([, key]) => key)
    .process<Row>({
      processElement: (order, context) => obey(context.timerService(), order),
      onTimer(time, context, out) {
        const { key, timeDomain: domain } = context;
        const nth = (context.getState(FIRED).value() ?? 0) + 1;
        context.getState(FIRED).update(nth);
        out.collect({ key, domain, time, nth, watermark: toTime(context.currentWatermark()) });
        if (nth % 3 === 0) obey(context.timerService(), ['set', key, domain, time + repeatAfter]);
      },
    });
}

function joinRows(
  left: DataStream<Event>,
  right: DataStream<Event>,
  spec: IntervalJoinCase,
): { rows: DataStream<Row>; late: DataStream<Row> } {
  const keyOf = (event: Event): string => event.key;
  let join = left.keyBy(keyOf).intervalJoin(right.keyBy(keyOf)).between(spec.lower, spec.upper);
  if (spec.lowerExclusive) join = join.lowerBoundExclusive();
  if (spec.upperExclusive) join = join.upperBoundExclusive();
  const rows = join.process<Row>((a, b, { key }, out) => out.collect({ key, left: a.value, right: b.value }));
  return { rows, late: labelled(rows.lateLeft(), 'left').union(labelled(rows.lateRight(), 'right')) };
}
