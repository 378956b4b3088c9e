// A trigger of one's own: a five-second window that gives its count so far after each second of event time.
import {
  aggregates as agg,
  defineJob,
  sinks,
  sources,
  state,
  watermarks,
  windows,
  type Trigger,
} from 'tidemark';

const STARTED = state.value<boolean>('started');

const eachSecond: Trigger<unknown> = {
  onElement(_element, _timestamp, window, context) {
    const started = context.getState(STARTED);
    if (started.value()) return 'continue';
    started.update(true);
    // The last of these is the window's last millisecond. Its state and timers go with the window.
    for (let end = window.start + 1000; end <= window.end; end += 1000)
      context.registerEventTimeTimer(end - 1);
    return 'continue';
  },
  onEventTime: () => 'fire',
};

const start = Date.parse('2026-01-01T09:00:00Z');
const views = [500, 1000, 2000, 3000, 4000].map((ms) => ({ url: '/', at: start + ms }));

export default defineJob('custom-trigger', (env) => {
  env
    .from(sources.elements(views), { timestamp: (view) => view.at, watermarks: watermarks.monotonous() })
    .keyBy((view) => view.url)
    .window(windows.tumbling('5s'))
    .trigger(eachSecond)
    .aggregate({ views: agg.count() })
    .to(sinks.stdout());
});
