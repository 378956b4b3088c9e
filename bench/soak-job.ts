import { aggregates, defineJob, sinks, sources, watermarks, windows } from 'tidemark';

/** Keys come and go, so state that is not freed would show. */
function* events(): Generator<{ key: number; at: number }> {
  for (let n = 0; ; n++) {
    const at = Date.now();
    yield { key: (n % 500) + Math.floor(at / 20), at };
  }
}

/** Runs as fast as it can. Sessions cannot be combined before the shuffle, so every event crosses it. */
export default defineJob('soak', { parallelism: 2 }, (env) => {
  env
    .from(sources.iterable(events, { partitions: 2, bounded: false }), {
      timestamp: (event) => event.at,
      watermarks: watermarks.monotonous(),
    })
    .keyBy((event) => event.key)
    .window(windows.session('5s'))
    .aggregate({ events: aggregates.count() })
    .to(sinks.topic('soak-out'));
});
