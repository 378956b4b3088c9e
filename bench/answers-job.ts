import { once } from 'node:events';
import { aggregates, defineJob, sinks, sources, watermarks, windows } from 'tidemark';

/** Holds `params.keys` keys in one open window. */
export default defineJob('many-keys', { parallelism: 2 }, (env) => {
  const keys = sources.custom<number, number>({
    async run(source) {
      for (let key = source.position ?? 0; key < Number(env.params.keys); key++)
        await source.collect(key, key + 1);
      await once(source.signal, 'abort');
    },
  });
  env
    .from(keys, { timestamp: () => 0, watermarks: watermarks.monotonous() })
    .keyBy((key) => `user-${key}`)
    .window(windows.tumbling('1h'))
    .aggregate({ events: aggregates.count() })
    .id('counts')
    .to(sinks.custom(() => undefined));
});
