import { monitorEventLoopDelay } from 'node:perf_hooks';
import { aggregates as agg, defineJob, sinks, sources, state, watermarks, windows } from 'tidemark';

const COUNT = state.value<number>('count');

/** Loads many keys, and then changes those that come on a topic. Each slot prints its longest pause of each second. */
export default defineJob('large-state', { parallelism: 2 }, (env) => {
  function* allKeys({ partition }: { partition: number }): Generator<number> {
    for (let key = partition; key < Number(env.params.keys); key += 2) yield key;
  }
  const time = { timestamp: () => 0, watermarks: watermarks.monotonous() };
  const keyed = env
    .from(sources.iterable(allKeys, { partitions: 2 }), time)
    .union(env.from(sources.topic<{ key: number }>('changes'), time).map(({ key }) => key))
    .keyBy((key) => `key-${key}`);

  const held =
    env.params.kind === 'window'
      ? keyed.window(windows.tumbling('1d')).aggregate({ count: agg.count(), sum: agg.sum((key) => key) })
      : keyed.process((_key, context) =>
          context.getState(COUNT).update((context.getState(COUNT).value() ?? 0) + 1),
        );
  held.id('state').to({
    ...sinks.stdout(),
    open(context) {
      const delays = monitorEventLoopDelay({ resolution: 1 });
      const report = (): void => {
        context.print(`${delays.max / 1e6}`);
        delays.reset();
      };
      // The first call comes when the slot is running, so the restore itself is left out.
      let timer: NodeJS.Timeout | undefined;
      return {
        write: () => {},
        prepareCommit() {
          delays.enable();
          timer ??= setInterval(report, 1000);
          return Promise.resolve(undefined);
        },
        close: () => clearInterval(timer),
      };
    },
  });
});
