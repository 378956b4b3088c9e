import { aggregates, defineJob, sinks, sources, state, type Trigger, watermarks, windows } from 'tidemark';

interface Reading {
  readonly sensor: string;
  readonly at: number;
  readonly value: number;
  /** Asks for a summary a little later by the clock. */
  readonly last?: boolean;
}

const seen = state.value<number>('seen');
const values = state.map<number, Date>('values');

/** Fires for every third event, and at the window's end. */
const everyThird: Trigger<Reading> = {
  onElement(_reading, _timestamp, window, context) {
    context.registerEventTimeTimer(window.end - 1);
    const count = (context.getState(seen).value() ?? 0) + 1;
    context.getState(seen).update(count);
    return count % 3 === 0 ? 'fire' : 'continue';
  },
  onEventTime: () => 'fire',
  clear: (_window, context) => context.getState(seen).clear(),
};

export default defineJob('stateful', { parallelism: 2, checkpointInterval: '100ms' }, (env) => {
  const out = sinks.topic(`${env.params.run}-out`);
  const readings = env
    .from(sources.topic<Reading>(`${env.params.run}-in`), {
      timestamp: (reading) => reading.at,
      watermarks: watermarks.monotonous(),
    })
    .keyBy((reading) => reading.sensor);

  const sums = readings
    .window(windows.tumbling('1s'))
    .trigger(everyThird)
    .aggregate({ sum: aggregates.sum((reading) => reading.value) });
  sums.to(out);

  const reminders = readings.process<object>({
    processElement({ at, value, last }, context) {
      context.getState(values).put(value, new Date(at));
      const timers = context.timerService();
      if (last) timers.registerProcessingTimeTimer(context.currentProcessingTime() + 1500);
      else if (value % 10 === 0) timers.registerEventTimeTimer(at + 5000);
    },
    onTimer(time, context, collector) {
      const { key, timeDomain } = context;
      if (timeDomain === 'event') return collector.collect({ key, timeDomain, time });
      const dates = context.getState(values).values();
      collector.collect({
        key,
        timeDomain,
        values: dates.length,
        total: dates.reduce((sum, date) => sum + date.getTime(), 0),
      });
    },
  });
  reminders.to(out);
});
