import {
  aggregates as agg,
  defineJob,
  sources,
  state,
  watermarks,
  windows,
  type AggregateFunction,
  type KeyedProcessFunction,
  type Sink,
  type Source,
} from 'tidemark';
import { eventAt, keysOf, type Event, type Tally, type Workload } from './workloads.js';

interface Totals {
  count: number;
  sum: number | null;
}

const SIZE_MS = 10_000;

const countAndSum: AggregateFunction<Event, { count: number; sum: number }, Totals> = {
  createAccumulator: () => ({ count: 0, sum: 0 }),
  add(event, totals) {
    totals.count++;
    totals.sum += event.value;
    return totals;
  },
  merge: (a, b) => ({ count: a.count + b.count, sum: a.sum + b.sum }),
  getResult: (totals) => totals,
};

const BUCKETS = state.map<number, [count: number, sum: number]>('buckets');

/** A tumbling window written by hand with map state and timers: the cost of a user's own logic. */
const buckets: KeyedProcessFunction<string, Event, Totals> = {
  processElement(event, context) {
    const last = Math.floor(event.time / SIZE_MS) * SIZE_MS + SIZE_MS - 1;
    const open = context.getState(BUCKETS);
    const totals = open.get(last);
    if (!totals) context.timerService().registerEventTimeTimer(last);
    open.put(last, totals ? [totals[0] + 1, totals[1] + event.value] : [1, event.value]);
  },
  onTimer(last, context, out) {
    const open = context.getState(BUCKETS);
    const [count, sum] = open.get(last)!;
    out.collect({ count, sum });
    open.remove(last);
  },
};

/** Fills batches of 1,024, as the source for Jet does. Partition `p` has the events `p`, `p + partitions`, ... */
function generated(workload: Workload, events: number, partitions: number): Source<Event> {
  return {
    description: { connector: 'generated' },
    bounded: true,
    discover: () =>
      Promise.resolve(Array.from({ length: partitions }, (_, index) => ({ id: `${index}`, index }))),
    open(partition, position) {
      const keys = keysOf(workload);
      let next = (position as number | undefined) ?? partition.index!;
      return {
        read() {
          const records: Event[] = [];
          for (; next < events && records.length < 1024; next += partitions)
            records.push(eventAt(next, keys));
          return Promise.resolve(records.length > 0 ? { records, position: next } : null);
        },
        close: () => {},
      };
    },
  };
}

/** Adds up a subtask's results, and prints the sums and its start when time ends. */
function tallySink(startedAt: () => number | undefined): Sink<Totals> {
  return {
    description: { connector: 'tally' },
    open(context) {
      const tally: Tally = { rows: 0, count: 0, sum: 0 };
      return {
        write({ count, sum }) {
          tally.rows++;
          tally.count += count;
          tally.sum += sum!;
        },
        onWatermark(watermark) {
          if (watermark === Infinity) context.print(JSON.stringify({ ...tally, startedAt: startedAt() }));
        },
      };
    },
  };
}

export default defineJob('bench', (env) => {
  const workload = env.params.workload as Workload;
  const [events, partitions] = [Number(env.params.events), Number(env.params.partitions)];
  let startedAt: number | undefined;

  const keyed = env
    .from(
      workload === 'json' ? sources.file<Event>(env.params.folder!) : generated(workload, events, partitions),
      {
        timestamp(event) {
          startedAt ??= Date.now();
          return event.time;
        },
        watermarks: watermarks.boundedOutOfOrderness('1s'),
      },
    )
    .keyBy((event) => event.key);

  const tally = tallySink(() => startedAt);
  if (workload === 'process') return void keyed.process(buckets).to(tally);
  const windowed = keyed.window(
    workload === 'sliding'
      ? windows.sliding('60s', '5s')
      : workload === 'session'
        ? windows.session(2001)
        : windows.tumbling(SIZE_MS),
  );
  if (env.params.aggregate === 'own') windowed.aggregate(countAndSum).to(tally);
  else windowed.aggregate({ count: agg.count(), sum: agg.sum((event) => event.value) }).to(tally);
});
